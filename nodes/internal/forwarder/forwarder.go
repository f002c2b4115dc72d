// Package forwarder is CCNx forwarding (RFC 8569): store, PIT and FIB.
// It does no I/O and reads no clock.
package forwarder

import (
	"math"
	"math/rand/v2"
	"time"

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
	ID            wire.NodeID
	Faces         int
	Cache         cache.Config
	Aggregate     bool
	AbsorbRepeats bool
	Strategy      string
	Shaper        *ShaperConfig
	Seed          uint64
}

// Forwarder moves packets between faces.
type Forwarder struct {
	config   Config
	links    Links
	deliver  func(now time.Duration, p *wire.Packet) // to Local
	store    *cache.Store                            // may be nil
	pit      pit
	fib      fib
	strategy strategy
	shapers  []shaper // by face; empty without shaping
	random   *rand.Rand
	counters Counters
	classes  classCounters

	message []byte      // scratch for the producer
	local   wire.Packet // scratch for delivery
}

// New returns a forwarder that knows the catalogs and has no routes yet.
// It hands Data and Returns for the Local face to deliver, which must not call back.
func New(c Config, catalogs []*producer.Catalog, links Links, deliver func(time.Duration, *wire.Packet)) (*Forwarder, error) {
	const storeStream = 1 << 40
	store, err := cache.New(c.Cache, rand.New(rand.NewPCG(c.Seed, storeStream|uint64(c.ID))))
	if err != nil {
		return nil, err
	}
	strategy, err := findStrategy(c.Strategy)
	if err != nil {
		return nil, err
	}
	f := &Forwarder{
		config: c, links: links, deliver: deliver, store: store, strategy: strategy,
		fib:    newFIB(catalogs),
		random: rand.New(rand.NewPCG(c.Seed, uint64(c.ID))),
	}
	if c.Shaper != nil {
		f.shapers = make([]shaper, c.Faces)
		for face := range f.shapers {
			f.shapers[face] = newShaper(*c.Shaper, wire.Face(face), links)
		}
	}
	return f, nil
}

// Receive handles a packet from a face. It may overwrite the packet.
func (f *Forwarder) Receive(now time.Duration, from wire.Face, packet []byte) {
	var p wire.Packet
	if p.Parse(packet) != nil {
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

func (f *Forwarder) onInterest(now time.Duration, from wire.Face, p *wire.Packet) {
	hopLimit := p.HopLimit
	if from != Local {
		if hopLimit == 0 {
			f.counters.HopLimited++
			return
		}
		hopLimit--
	}
	if p.HashRestricted || p.KeyRestricted {
		// Matching a restriction needs signatures and object hashes, which no node of ours makes.
		code := wire.Prohibited
		if p.HashRestricted {
			code = wire.UnsupportedHash
		}
		f.refuse(now, from, p, code)
		return
	}
	route := f.fib.lookup(p.Name)
	if route != nil && route.serves {
		f.produce(now, from, p, route)
		return
	}
	hash := p.Name.Hash()
	if f.store != nil {
		if message := f.store.Get(now, p.Name, hash); message != nil {
			f.count(route, p, hit)
			f.sendData(now, from, message, p.Flow, wire.Trace{Server: f.config.ID})
			return
		}
	}
	e := f.pending(now, p, hash)
	repeat := e != nil && e.waiter(from, p.Flow) != nil
	switch {
	case repeat && f.config.AbsorbRepeats:
		// The entry's life is not extended, or a lost Data would never be asked for again.
		f.count(route, p, aggregated)
	case e != nil && !repeat && hopLimit <= e.hopLimit && len(e.waiters) < maxWaiters:
		f.count(route, p, aggregated)
		e.wait(from, p.Flow, now+p.Lifetime)
	default:
		f.count(route, p, miss)
		if code := f.forward(now, from, p, hopLimit, route, e, hash); code != 0 {
			f.refuse(now, from, p, code)
		}
	}
}

// forward sends an Interest upstream and records it in e, or in a new entry if e is nil.
func (f *Forwarder) forward(now time.Duration, from wire.Face, p *wire.Packet, hopLimit uint8, route *fibEntry, e *pitEntry, hash uint32) wire.ReturnCode {
	if hopLimit == 0 {
		f.counters.HopLimited++
		return wire.HopLimit
	}
	var hop *nextHop
	if route != nil {
		hop = f.strategy(route.hops, from, f.random)
	}
	if hop == nil {
		return wire.NoRoute
	}
	if e == nil {
		e = f.pit.add(now, p.Name, f.pitHash(hash, p.Flow), p.Flow)
	}
	if e == nil || len(e.waiters) >= maxWaiters && e.waiter(from, p.Flow) == nil {
		return wire.NoResources
	}
	e.wait(from, p.Flow, now+p.Lifetime)
	e.sentBy(hop, hopLimit)
	if p.Flow&wire.Unmeasured == 0 {
		hop.measured++
	}
	hop.sent++
	// Upstream must see every repeat of the entry as one, whoever asked again.
	p.Rewrite(0, hopLimit, e.flow)
	if len(f.shapers) == 0 {
		copy(f.links.Reserve(hop.face, len(p.Raw)), p.Raw)
	} else if !f.shapers[hop.face].submit(now, p, route.catalog.DataFrame(p.Name)) {
		f.counters.ShaperDrops++
	}
	return 0
}

func (f *Forwarder) produce(now time.Duration, to wire.Face, p *wire.Packet, route *fibEntry) {
	var ok bool
	if f.message, ok = route.catalog.AppendMessage(f.message[:0], p.Name); !ok {
		f.refuse(now, to, p, wire.NoRoute)
		return
	}
	if p.Flow&wire.Unmeasured == 0 {
		f.counters.Produced++
	}
	f.sendData(now, to, f.message, p.Flow, wire.Trace{Server: f.config.ID})
}

func (f *Forwarder) onData(now time.Duration, from wire.Face, p *wire.Packet) {
	hash := p.Name.Hash()
	e := f.pending(now, p, hash)
	if e == nil {
		f.counters.Unsolicited++
		return
	}
	p.Trace.Arrive(from, f.config.Faces)
	firstStore := !p.Trace.PastStore
	p.Trace.PastStore = p.Trace.PastStore || f.store != nil
	if len(e.waiters) > 1 {
		p.Trace.Fork(len(e.waiters))
	}
	for _, w := range e.waiters {
		f.sendData(now, w.face, p.Message, w.flow, p.Trace)
	}
	f.pit.remove(e)
	if f.store != nil {
		f.store.Offer(now, p, hash, firstStore)
	}
}

func (f *Forwarder) onReturn(now time.Duration, from wire.Face, p *wire.Packet) {
	e := f.pending(now, p, p.Name.Hash())
	if e == nil || e.hop.face != from || p.Code == 0 {
		f.counters.Unsolicited++
		return
	}
	for _, w := range e.waiters {
		p.Rewrite(p.Code, p.HopLimit, w.flow)
		f.sendReturn(now, w.face, p)
	}
	f.pit.remove(e)
}

// pitHash makes the flow part of the key where Interests are not aggregated.
func (f *Forwarder) pitHash(nameHash uint32, flow wire.Flow) uint32 {
	if f.config.Aggregate {
		return nameHash
	}
	return nameHash + uint32(flow)*0x9E3779B1 // odd, so different flows give different hashes
}

// pending returns the live entry that a packet belongs to, or nil.
func (f *Forwarder) pending(now time.Duration, p *wire.Packet, nameHash uint32) *pitEntry {
	e := f.pit.find(p.Name, f.pitHash(nameHash, p.Flow))
	if e != nil && f.pit.expire(now, e) {
		return nil
	}
	return e
}

func (f *Forwarder) sendData(now time.Duration, to wire.Face, message []byte, flow wire.Flow, trace wire.Trace) {
	if to != Local {
		wire.AppendData(f.links.Reserve(to, wire.DataHeader+len(message))[:0], message, flow, trace)
	} else if f.local.ParseData(message) == nil {
		f.local.Flow, f.local.Trace = flow, trace
		f.deliver(now, &f.local)
	}
}

func (f *Forwarder) refuse(now time.Duration, to wire.Face, p *wire.Packet, code wire.ReturnCode) {
	f.counters.Returned++
	p.Rewrite(code, p.HopLimit, p.Flow)
	f.sendReturn(now, to, p)
}

func (f *Forwarder) sendReturn(now time.Duration, to wire.Face, p *wire.Packet) {
	if to != Local {
		copy(f.links.Reserve(to, len(p.Raw)), p.Raw)
		return
	}
	f.local = *p
	f.deliver(now, &f.local)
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
		if f.message, _ = catalog.AppendMessage(f.message[:0], name); f.local.ParseData(f.message) == nil {
			f.store.Stock(at, &f.local)
		}
	}
}

// Forget drops what a restart would: the store, the PIT and the shapers' queues.
func (f *Forwarder) Forget() {
	if f.store != nil {
		f.store.Clear()
	}
	f.pit.clear()
	for i := range f.shapers {
		f.shapers[i].clear()
	}
}
