package forwarder

import (
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// request is an Interest on its way through the node.
type request struct {
	*wire.Packet
	leaving   wire.Header // with which it would leave; the Packet keeps the one that it came with
	from      wire.Face
	barred    wire.Face // by which it must not leave: from, unless it has just passed a waypoint
	detourHop *nextHop  // towards its waypoint, or nil
	hopLimit  uint8     // with which it would leave
	route     *fibEntry // or nil
	measured  bool
}

func (i *request) waiter(now time.Duration) waiter {
	return waiter{face: i.from, flow: i.Flow, until: now + i.Lifetime, detour: i.Header.Detour}
}

func (f *Forwarder) onInterest(now time.Duration, from wire.Face, p *wire.Packet) {
	i := &f.request
	i.Packet, i.leaving, i.hopLimit = p, p.Header, p.HopLimit
	i.from, i.barred, i.detourHop = from, from, nil
	// Another program's Interests belong to no download, so their own time decides.
	i.measured = p.Flow&wire.Unmeasured == 0 && (p.Flow != 0 || now >= f.config.Warmup)
	if from != Local {
		if i.hopLimit == 0 {
			f.counters.HopLimited++
			return
		}
		i.hopLimit--
	}
	if !p.HashSupported() {
		f.refuse(now, from, p, wire.UnsupportedHash)
		return
	}
	i.route = f.fib.lookup(p.Name)
	if i.route != nil && i.route.serves {
		f.produce(now, i)
		return
	}
	nameHash := p.Name.Hash()
	if f.store != nil && p.KeyRestriction == nil {
		if message := f.stored(now, p, nameHash); message != nil {
			f.count(i, hit)
			f.answer(now, i, message, fromStore)
			return
		}
	}
	f.steer(now, i)
	hash := f.pitHash(nameHash, p.KeyRestriction, p.HashRestriction, p.Flow)
	e := f.pit.find(now, p, hash, leg{detour: i.leaving.Detour})
	repeat := e != nil && e.waiter(from, p.Flow) != nil
	switch {
	case repeat && f.config.AbsorbRepeats:
		// The entry's life is not extended, or a lost Data would never be asked for again.
		f.count(i, aggregated)
	case e != nil && !repeat && i.hopLimit <= e.hopLimit && f.pit.wait(e, i.waiter(now)):
		f.count(i, aggregated)
	default:
		f.count(i, miss)
		if code := f.forward(now, i, e, hash); code != 0 {
			f.refuse(now, from, p, code)
		}
	}
}

// stored returns the message in the store that answers an Interest, or nil.
func (f *Forwarder) stored(now time.Duration, p *wire.Packet, nameHash uint32) []byte {
	if message := f.store.Get(now, p.Name, nameHash); message != nil && p.Accepts(message) {
		return message
	}
	if p.HashRestriction == nil {
		return nil
	}
	return f.store.GetNameless(now, p.HashRestriction)
}

// forward sends an Interest upstream and records it in e, or in a new entry if e is nil.
func (f *Forwarder) forward(now time.Duration, i *request, e *pitEntry, hash uint32) wire.ReturnCode {
	var hop *nextHop
	switch {
	case i.hopLimit == 0:
		f.counters.HopLimited++
		return wire.HopLimit
	case i.route == nil:
	case i.detourHop != nil:
		hop = i.detourHop
	case i.route.strategy.pick != nil:
		hop = i.route.strategy.pick(i.route.hops, i.barred, f.random)
	case i.route.sender != nil:
		return f.handOver(now, i, e, hash)
	default:
		hop = f.choose(now, i, e != nil)
	}
	if hop == nil {
		return wire.NoRoute
	}
	raw := f.withHeader(i.Packet, &i.leaving)
	if raw == nil || !f.fits(hop.face, len(raw)) {
		hop.tell(now, now, false)
		return wire.TooLarge
	}
	e = f.enter(now, i, e, hash)
	if e == nil {
		hop.tell(now, now, false)
		return wire.NoResources
	}
	f.pit.sentBy(now, e, hop)
	// Upstream must see every repeat of the entry as one, whoever asked again.
	i.Rewrite(0, i.hopLimit, e.flow)
	if isCopy := &raw[0] != &i.Raw[0]; isCopy {
		raw = f.withHeader(i.Packet, &i.leaving)
	}
	f.sendInterest(now, i, hop, raw)
	return 0
}

// enter makes an Interest wait in e, or in a new entry if e is nil. It returns that entry, or nil if there is no room.
func (f *Forwarder) enter(now time.Duration, i *request, e *pitEntry, hash uint32) *pitEntry {
	if e == nil {
		e = f.pit.add(now, i, hash)
	}
	if e == nil || !f.pit.wait(e, i.waiter(now)) {
		if i.measured {
			f.counters.PITRefused++
		}
		return nil
	}
	e.hopLimit = max(e.hopLimit, i.hopLimit)
	return e
}

// sendInterest sends the bytes of an Interest, through the shaper if there is one.
func (f *Forwarder) sendInterest(now time.Duration, i *request, hop *nextHop, raw []byte) {
	hop.sent++
	if i.measured {
		hop.measured++
	}
	if len(f.shapers) == 0 {
		copy(f.links.Reserve(hop.face, len(raw)), raw)
	} else if !f.shapers[hop.face].submit(now, raw, i.Flow, f.dataFrame(i, hop.face)) {
		f.counters.ShaperDrops++
	}
}

// dataFrame returns the bytes that an Interest's Data will take on the link from a face.
func (f *Forwarder) dataFrame(i *request, from wire.Face) int {
	const udpHeaders = 28
	frame := i.route.source.DataFrame(i.Name) + i.leaving.Size()
	if f.overUDP(from) {
		return frame + udpHeaders
	}
	return frame
}

func (f *Forwarder) produce(now time.Duration, i *request) {
	var ok bool
	f.message, ok = i.route.source.AppendMessage(f.message[:0], i.Name, f.clock, now)
	if !ok || !i.Accepts(f.message) {
		f.refuse(now, i.from, i.Packet, wire.NoRoute)
		return
	}
	if i.measured {
		f.counters.Produced++
	}
	f.answer(now, i, f.message, fromRepository)
}

// Where the message of an answer comes from.
const fromStore, fromRepository = true, false

// answer sends a message of the node's own. Its Data takes the Interest's fields over.
func (f *Forwarder) answer(now time.Duration, i *request, message []byte, cached bool) {
	e := &f.envelope
	*e = wire.Envelope{}
	e.Flow, e.Header.Fields, e.Header.Detour = i.Flow, i.Header.Fields, i.Header.Detour
	e.Trace.Server, e.Trace.Cached = f.config.ID, cached
	f.sendData(now, i.from, i.route, message, e)
}

// pitHash goes by the object's hash alone where that is asked for, since such an object need have no name.
// Where Interests are not aggregated, the flow is part of the key.
func (f *Forwarder) pitHash(nameHash uint32, keyRestriction, hashRestriction []byte, flow wire.Flow) uint32 {
	hash := nameHash
	if hashRestriction != nil {
		hash = wire.Hash(hashRestriction)
	} else if keyRestriction != nil {
		hash ^= wire.Hash(keyRestriction)
	}
	if f.config.Aggregate {
		return hash
	}
	return hash + uint32(flow)*0x9E3779B1 // odd, so different flows give different hashes
}

func (f *Forwarder) refuse(now time.Duration, to wire.Face, p *wire.Packet, code wire.ReturnCode) {
	f.counters.Returned++
	p.Rewrite(code, p.HopLimit, p.Flow)
	f.sendReturn(now, to, p, p.Header.Detour)
}
