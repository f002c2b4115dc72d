package forwarder

import (
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// request is an Interest on its way through the node.
type request struct {
	*wire.Packet
	from     wire.Face
	hopLimit uint8     // with which it would leave
	route    *fibEntry // or nil
	measured bool
}

func (f *Forwarder) onInterest(now time.Duration, from wire.Face, p *wire.Packet) {
	// Another program's Interests belong to no download, so their own time decides.
	i := request{Packet: p, from: from, hopLimit: p.HopLimit, measured: p.Flow&wire.Unmeasured == 0 && (p.Flow != 0 || now >= f.config.Warmup)}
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
	if i.route = f.fib.lookup(p.Name); i.route != nil && i.route.serves {
		f.produce(now, &i)
		return
	}
	nameHash := p.Name.Hash()
	if f.store != nil && p.KeyRestriction == nil {
		if message := f.stored(now, p, nameHash); message != nil {
			f.count(&i, hit)
			f.sendData(now, from, message, nil, p.Flow, wire.Trace{Server: f.config.ID})
			return
		}
	}
	hash := f.pitHash(nameHash, p.KeyRestriction, p.HashRestriction, p.Flow)
	e := f.pit.find(now, p, hash)
	repeat := e != nil && e.waiter(from, p.Flow) != nil
	switch {
	case repeat && f.config.AbsorbRepeats:
		// The entry's life is not extended, or a lost Data would never be asked for again.
		f.count(&i, aggregated)
	case e != nil && !repeat && i.hopLimit <= e.hopLimit && f.pit.wait(e, from, p.Flow, now+p.Lifetime):
		f.count(&i, aggregated)
	default:
		f.count(&i, miss)
		if code := f.forward(now, &i, e, hash); code != 0 {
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
	case f.strategy != nil:
		hop = f.strategy(i.route.hops, i.from, f.random)
	default:
		hop = f.chooseByExtension(now, i.from, i.Packet, i.route, e != nil)
	}
	if hop == nil {
		return wire.NoRoute
	}
	if !f.fits(hop.face, len(i.Raw)) {
		hop.tell(now, now, false)
		return wire.TooLarge
	}
	if e == nil {
		e = f.pit.add(now, i.Packet, hash)
	}
	if e == nil || !f.pit.wait(e, i.from, i.Flow, now+i.Lifetime) {
		hop.tell(now, now, false)
		return wire.NoResources
	}
	if e.sentBy(now, hop, i.hopLimit); i.measured {
		hop.measured++
	}
	hop.sent++

	// Upstream must see every repeat of the entry as one, whoever asked again.
	i.Rewrite(0, i.hopLimit, e.flow)
	if len(f.shapers) == 0 {
		copy(f.links.Reserve(hop.face, len(i.Raw)), i.Raw)
	} else if !f.shapers[hop.face].submit(now, i.Packet, f.dataFrame(i, hop.face)) {
		f.counters.ShaperDrops++
	}
	return 0
}

// dataFrame returns the bytes that an Interest's Data will take on the link from a face.
func (f *Forwarder) dataFrame(i *request, from wire.Face) int {
	const udpHeaders = 28
	if f.overUDP(from) {
		return i.route.source.DataFrame(i.Name) + udpHeaders
	}
	return i.route.source.DataFrame(i.Name)
}

func (f *Forwarder) produce(now time.Duration, i *request) {
	var ok bool
	if f.message, ok = i.route.source.AppendMessage(f.message[:0], i.Name, f.clock, now); !ok || !i.Accepts(f.message) {
		f.refuse(now, i.from, i.Packet, wire.NoRoute)
		return
	}
	if i.measured {
		f.counters.Produced++
	}
	f.sendData(now, i.from, f.message, nil, i.Flow, wire.Trace{Server: f.config.ID})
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
	f.sendReturn(now, to, p)
}
