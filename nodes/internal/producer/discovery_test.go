package producer

import (
	"testing"

	"github.com/ccnemu/ccnemu/nodes/internal/tlv"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

var (
	ndn       = wire.Codec{Protocol: wire.NDN}
	ndnFormat = wire.Format{Protocol: wire.NDN}
)

func TestNDNFramesHaveTheDeclaredSize(t *testing.T) {
	missed := 0
	for size := 170; size < 1600; size++ {
		c := New(Config{Prefix: "/v", Items: 9, Chunks: 300, PacketSize: size, Format: ndnFormat})
		for _, chunk := range []wire.Chunk{0, 299} {
			message, _ := c.AppendMessage(nil, c.AppendName(nil, 7, chunk), wire.Clock{}, 0)
			frame := ndn.DataFrame(len(message))
			if _, told := c.Frames(7, chunk); told != frame || frame > size || frame < size-2 || size > 400 && frame != size {
				t.Fatalf("for %d bytes the frame has %d, and is said to have %d", size, frame, told)
			}
			missed += min(1, size-frame)
		}
	}
	// Each of four lengths skips two sizes as it grows beyond 252.
	if missed > 2*4*2 {
		t.Errorf("%d frames fell short", missed)
	}
}

func TestItemsHaveTheSameSizesUnderBothProtocols(t *testing.T) {
	config := Config{Prefix: "/v", Items: 99, Chunks: 50, Geometric: true}
	ours := New(config)
	config.Format = ndnFormat
	for item := Item(1); item <= 99; item++ {
		if got, want := New(config).Chunks(item), ours.Chunks(item); got != want {
			t.Fatalf("item %d has %d chunks, and %d under CCNx", item, got, want)
		}
	}
}

func TestWhatAPrefixDiscovers(t *testing.T) {
	catalog := New(Config{Prefix: "/v", Items: 9, Chunks: 3, ChunkSize: 10, Format: ndnFormat})
	file := NewFile(FileConfig{Name: "/f", ChunkSize: 10, Format: ndnFormat}, make([]byte, 25))
	for asked, want := range map[string]string{
		"/v/7":                "/v/7/v=1/seg=0",
		"/v/7/v=1":            "/v/7/v=1/seg=0",
		"/v/7/32=metadata":    "/v/7/32=metadata/v=1/seg=0 names /v/7/v=1",
		"/v/7/20/32=metadata": "/v/7/20/32=metadata/v=1/seg=0 names /v/7/20/v=1",
		"/f":                  "/f/v=1/seg=0",
		"/f/32=metadata":      "/f/32=metadata/v=1/seg=0 names /f/v=1",
		"/v":                  "", "/v/10": "", "/v/7/v=2": "", "/f/other": "",
	} {
		message, ok := catalog.AppendDiscovered(nil, ndn.NewName(asked), 0)
		if !ok {
			message, ok = file.AppendDiscovered(nil, ndn.NewName(asked), 0)
		}
		var p wire.Packet
		got := ""
		if ok && ndn.ParseData(&p, message) == nil {
			got = ndn.Text(p.Name)
		}
		if p.Freshness > 0 {
			got += " names " + ndn.Text(tlv.Find(p.Payload, wire.NameElement))
		}
		if got != want {
			t.Errorf("%s discovers %q, want %q", asked, got, want)
		}
	}
}
