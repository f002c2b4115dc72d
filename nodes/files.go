package nodes

import (
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/consumer"
	"github.com/ccnemu/ccnemu/nodes/internal/producer"
)

// Transfer is the download of a real file, whose length its Data must tell.
type Transfer struct {
	Flow    Flow
	File    FileConfig
	Control Control
	// Discover first asks for the file's latest version, as NDN needs for another program's.
	Discover bool `json:",omitempty"`
}

// Sink takes the chunks of a Transfer as they come, each once. The payload is valid during the call.
type Sink func(chunk Chunk, payload []byte)

// Publish gives the node a file's content. It serves it once its Setting says so.
func (n *Node) Publish(file FileConfig, content []byte) {
	n.forwarder.Publish(producer.NewFile(file, content))
}

// Fetch starts a transfer. The driver is told of its end as of any download's.
func (n *Node) Fetch(now time.Duration, t Transfer, sink Sink) error {
	if err := t.Control.Prepare(); err != nil {
		return err
	}
	t.Control.Speed = n.speed
	consumer.Attach(&t.Control, n.forwarder.Host())
	file := producer.NewFile(t.File, nil)
	fetchChunks := func(now time.Duration) {
		if d := n.start(now, &t.Control, file, t.Flow); d != nil {
			d.sink = sink
		}
	}
	discovery := file.Discover()
	if discovery == nil || !t.Discover {
		fetchChunks(now)
		return nil
	}
	if d := n.start(now, &t.Control, discovery, t.Flow); d != nil {
		d.then = fetchChunks
	}
	return nil
}

// Hold keeps a transfer from asking for new chunks, or lets it go on.
func (n *Node) Hold(now time.Duration, flow Flow, held bool) {
	if d := n.downloads[flow]; d != nil && d.Hold(held) {
		n.wake(now, d)
	}
}

// Cancel ends a transfer.
func (n *Node) Cancel(now time.Duration, flow Flow) {
	if d := n.downloads[flow]; d != nil {
		d.End(now, consumer.Unfinished)
		n.finish(d)
	}
}
