// Package forwarder is CCNx forwarding (RFC 8569): store, PIT and FIB.
// It does no I/O and reads no clock.
package forwarder

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/ccnemu/ccnemu/internal/registry"
	"github.com/ccnemu/ccnemu/nodes/internal/cache"
	"github.com/ccnemu/ccnemu/nodes/internal/producer"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Local is the face of the node's own consumers.
const Local wire.Face = -1

const never = time.Duration(math.MaxInt64)

// Links carries packets to the neighbours.
type Links interface {
	// Reserve returns a buffer of size bytes for the caller to fill at once with a packet for a face.
	Reserve(face wire.Face, size int) []byte
}

// Config sets up a forwarder.
type Config struct {
	ID             wire.NodeID
	Faces          int
	Cache          cache.Config
	Aggregate      bool
	AbsorbRepeats  bool
	Strategy       string
	StrategyParams registry.Values // of a registered Strategy
	Shaper         *ShaperConfig
	Seed           uint64
	Chunking       wire.Chunking // tells whose checksums to expect
	MTU            int           // the largest packet in a frame; zero for any
	// Programs names the neighbours that are other programs, reached over UDP.
	Programs map[wire.Face]wire.NodeID
	Warmup   time.Duration
}

// Forwarder moves packets between faces.
type Forwarder struct {
	config    Config
	links     Links
	deliver   func(now time.Duration, p *wire.Packet) // to Local
	store     *cache.Store                            // may be nil
	pit       pit
	fib       fib
	strategy  strategy // nil for a registered one
	extension *extension
	clock     wire.Clock
	shapers   []shaper // by face; empty without shaping
	random    *rand.Rand
	counters  Counters
	classes   classCounters

	message              []byte      // scratch for the producer
	headers, sentHeaders []byte      // scratch for a Data's foreign headers
	local                wire.Packet // scratch for delivery
}

// New returns a forwarder that knows the catalogs and has no routes yet.
// It hands Data and Returns for the Local face to deliver, which must not call back.
func New(c Config, catalogs []*producer.Catalog, links Links, deliver func(time.Duration, *wire.Packet)) (*Forwarder, error) {
	const storeStream = 1 << 40
	store, err := cache.New(c.Cache, rand.New(rand.NewPCG(c.Seed, storeStream|uint64(c.ID))))
	if err != nil {
		return nil, err
	}
	f := &Forwarder{
		config: c, links: links, deliver: deliver, store: store, strategy: findStrategy(c.Strategy),
		fib:    newFIB(catalogs),
		random: rand.New(rand.NewPCG(c.Seed, uint64(c.ID))),
	}
	if f.strategy == nil {
		if f.extension, err = bindExtension(c); err != nil {
			return nil, err
		}
	}
	// Any date will do where no other program is met.
	const someDay = 50 * 365 * 24 * time.Hour
	f.SetClock(wire.Clock{Epoch: someDay, Speed: 1})
	if c.Shaper != nil {
		f.shapers = make([]shaper, c.Faces)
		for face := range f.shapers {
			f.shapers[face] = newShaper(*c.Shaper, wire.Face(face), links)
		}
	}
	return f, nil
}

// SetClock relates scenario time to the dates in Data.
func (f *Forwarder) SetClock(c wire.Clock) {
	if f.clock = c; f.store != nil {
		f.store.Clock = c
	}
}

// Receive handles a packet from a face. It may overwrite the packet.
func (f *Forwarder) Receive(now time.Duration, from wire.Face, packet []byte) {
	var p wire.Packet
	if p.Parse(packet) != nil || !p.Intact(f.config.Chunking) {
		f.counters.Malformed++
		return
	}
	switch p.Kind {
	case wire.Interest:
		f.onInterest(now, from, &p)
	case wire.Data:
		f.onData(now, from, &p)
	case wire.Return:
		f.onReturn(now, from, &p)
	}
}

// Advance does the work that is due by now.
func (f *Forwarder) Advance(now time.Duration) {
	f.pit.sweep(now)
	for i := range f.shapers {
		f.shapers[i].advance(now)
	}
}

// Deadline returns when Advance next has work.
func (f *Forwarder) Deadline() time.Duration {
	deadline := f.pit.deadline()
	for i := range f.shapers {
		deadline = min(deadline, f.shapers[i].deadline())
	}
	return deadline
}

// Stock puts some chunks of an item into the store, as if they had come at the given time.
func (f *Forwarder) Stock(at time.Duration, catalog *producer.Catalog, item producer.Item, from, until wire.Chunk) {
	var name wire.Name
	for chunk := from; chunk < until && f.store != nil; chunk++ {
		name = catalog.AppendName(name[:0], item, chunk)
		if f.message, _ = catalog.AppendMessage(f.message[:0], name, f.clock, at); f.local.ParseData(f.message) == nil {
			f.store.Stock(at, &f.local)
		}
	}
}

// Forget drops what a restart would: the store, the PIT, the shapers' queues and what the strategies have learnt.
func (f *Forwarder) Forget() {
	if f.store != nil {
		f.store.Clear()
	}
	f.fib.forgetStrategies()
	f.pit.clear()
	for i := range f.shapers {
		f.shapers[i].clear()
	}
}
