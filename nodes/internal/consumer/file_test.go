package consumer

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/ccnemu/ccnemu/extend"
	"github.com/ccnemu/ccnemu/nodes/internal/producer"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// fileRig downloads a file of which, as from Cefore, only the last chunk tells that it is.
type fileRig struct {
	*Download
	file *producer.File
}

func newFileRig(t *testing.T, c Config) fileRig {
	c.MinTimeout, c.GiveUp = 50*ms, time.Second
	if err := c.Prepare(); err != nil {
		t.Fatal(err)
	}
	file := producer.NewFile(producer.FileConfig{Name: "/f", ChunkSize: 10}, nil)
	return fileRig{Start(0, &c, file, 1, 1), file}
}

func (r fileRig) sent(now time.Duration) (count int) {
	for _, ok := r.Next(now, nil); ok; _, ok = r.Next(now, nil) {
		count++
	}
	return count
}

func (r fileRig) answer(now time.Duration, chunk wire.Chunk, last bool) {
	var p wire.Packet
	_ = ccnx.ParseData(&p, wire.Object{Format: &wire.Format{}, Name: r.file.AppendName(nil, chunk), Last: chunk, TellsLast: last}.Append(nil, wire.Clock{}, 0, nil, nil))
	r.Receive(now, &p)
}

func TestFileEndsWhereItsDataSays(t *testing.T) {
	r := newFileRig(t, Config{Kind: "fixed", Window: 8})
	r.sent(0)
	r.Receive(ms, &wire.Packet{Kind: wire.Return, Code: wire.NoRoute, Name: r.file.AppendName(nil, 5)})
	r.answer(ms, 2, true)
	r.answer(ms, 0, false)
	if r.sent(2*ms) != 0 || r.sent(60*ms) != 0 && r.Result().Retransmissions != 1 {
		t.Errorf("it asks beyond the end: %+v", r.Result())
	}
	r.answer(61*ms, 1, false)
	if r.Result().Status != OK || r.Result().Chunks != 3 {
		t.Errorf("%+v", r.Result())
	}
}

func TestFileWithTwoEndsIsCorrupt(t *testing.T) {
	for _, firstIsLast := range []bool{true, false} {
		r := newFileRig(t, Config{Kind: "fixed", Window: 8})
		r.sent(0)
		r.answer(ms, 4, firstIsLast)
		r.answer(ms, 2, true)
		if r.Result().Status != Corrupt {
			t.Errorf("%+v", r.Result())
		}
	}
}

func TestHeldDownloadWaitsWithoutGivingUp(t *testing.T) {
	r := newFileRig(t, Config{Kind: "fixed", Window: 1})
	r.sent(0)
	r.Hold(true)
	r.answer(ms, 0, false)
	held := r.sent(time.Minute)
	r.Hold(false)
	if held != 0 || r.sent(time.Minute) != 1 || r.Result().Status != "" {
		t.Errorf("it sent %d while held: %+v", held, r.Result())
	}
}

// paced has a window that no control should, and notes what it is told.
type paced struct {
	gap    time.Duration
	data   []extend.Data
	losses []extend.Loss
}

func (p *paced) Window() float64      { return math.Inf(1) }
func (p *paced) Gap() time.Duration   { return p.gap }
func (p *paced) OnData(d extend.Data) { p.data = append(p.data, d) }
func (p *paced) OnLoss(l extend.Loss) { p.losses = append(p.losses, l) }

var lastPaced *paced

func init() {
	type params struct{ Gap time.Duration }
	extend.RegisterControl("paced", params{time.Hour}, func(p params, _ extend.Download) extend.Control {
		lastPaced = &paced{gap: p.Gap}
		return lastPaced
	})
}

func TestRegisteredControlIsPacedAndTold(t *testing.T) {
	r := newFileRig(t, Config{Kind: "paced", Params: `{"gap": 20000000}`})
	var times []time.Duration
	for now := time.Duration(0); now <= 60*ms; now = r.Deadline() {
		if r.sent(now) == 1 {
			times = append(times, now/ms)
		}
		if now == 20*ms {
			r.answer(25*ms, 1, false)
		}
	}
	told := lastPaced
	if !slices.Equal(times, []time.Duration{0, 20, 40, 60}) || r.Window() != 1e6 ||
		!slices.Equal(told.data, []extend.Data{{Now: 25 * ms, RoundTrip: 5 * ms, Outstanding: 1, Delivered: 1, Header: told.data[0].Header}}) ||
		!slices.Equal(told.losses, []extend.Loss{{Now: 60 * ms, SentAt: 0, Outstanding: 2}}) {
		t.Errorf("sent at %v, and told %+v", times, told)
	}
}
