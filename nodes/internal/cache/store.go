// Package cache is a node's content store.
package cache

import (
	"bytes"
	"math/rand/v2"
	"time"

	"github.com/ccnemu/ccnemu/internal/registry"
	"github.com/ccnemu/ccnemu/nodes/internal/hashindex"
	"github.com/ccnemu/ccnemu/nodes/internal/host"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Config describes a store. Its size is in chunks, or in bytes of whole Data frames.
type Config struct {
	Chunks, Bytes   int64
	Policy          string
	Params          registry.Values // of a registered Policy
	TTL             time.Duration   // zero: chunks do not expire
	Renew           bool            // a hit starts the TTL again
	Placement       string
	Probability     float64
	PlacementParams registry.Values // of a registered Placement
}

type slot = hashindex.Slot

// A policy chooses what to evict, in constant time. Slots are small numbers, and are reused.
type policy interface {
	// admit is asked before a chunk is inserted, and may keep it out of a full store.
	admit(offer) bool
	inserted(slot)
	hit(i slot, now time.Duration)
	// victim returns the slot to evict next, of which there is at least one.
	victim() slot
	removed(slot)
}

// offer is a chunk that a store could take.
type offer struct {
	now   time.Duration
	name  wire.Name
	frame int64
	hops  uint8
	full  bool // the store has no room for it
}

var policies = map[string]func(Config, *rand.Rand) policy{
	"lru":    func(Config, *rand.Rand) policy { return &queue{renew: true} },
	"fifo":   func(Config, *rand.Rand) policy { return &queue{} },
	"ttl":    func(c Config, _ *rand.Rand) policy { return &queue{renew: c.Renew} },
	"random": func(_ Config, r *rand.Rand) policy { return &random{source: r} },
	"lfu":    func(Config, *rand.Rand) policy { return newLFU() },
}

// Store holds Data messages by name, and those without one by their digest.
type Store struct {
	// Clock tells when an ExpiryTime has come.
	Clock wire.Clock

	config    Config
	random    *rand.Rand
	policy    policy
	newPolicy func(Config, *rand.Rand) policy
	index     hashindex.Index
	entries   []entry
	free      []slot
	bytes     int64
	arena     arena
	digest    wire.Digest // scratch
}

type entry struct {
	message    []byte
	since      time.Duration // when its TTL began
	hash       uint32
	nameLength uint16
	expires    bool // the message has an ExpiryTime
}

// nameAt is where a Data message's name starts: after its own header and the name's.
const nameAt = 8

// New returns an empty store, or nil if it would have no room.
func New(c Config, random *rand.Rand, node *host.Host) (*Store, error) {
	if c.Chunks == 0 && c.Bytes == 0 {
		return nil, nil
	}
	newPolicy, ok := policies[c.Policy]
	if !ok {
		var err error
		newPolicy, err = bindExtension(c, node)
		if err != nil {
			return nil, err
		}
	}
	return &Store{config: c, random: random, policy: newPolicy(c, random), newPolicy: newPolicy}, nil
}

// Len returns the number of chunks stored.
func (s *Store) Len() int { return s.index.Len() }

func (s *Store) find(name wire.Name, hash uint32) (slot, bool) {
	return s.index.Find(hash, func(i slot) bool {
		e := &s.entries[i]
		return e.nameLength > 0 && bytes.Equal(e.message[nameAt:nameAt+int(e.nameLength)], name)
	})
}

func (s *Store) findNameless(digest []byte, hash uint32) (slot, bool) {
	return s.index.Find(hash, func(i slot) bool {
		e := &s.entries[i]
		if e.nameLength > 0 {
			return false
		}
		own := wire.DigestOf(e.message)
		return bytes.Equal(own[:], digest)
	})
}

func (s *Store) expired(now time.Duration, i slot) bool {
	e := &s.entries[i]
	return s.config.TTL > 0 && now >= e.since+s.config.TTL || e.expires && s.stale(now, e.message)
}

func (s *Store) stale(now time.Duration, message []byte) bool {
	return s.Clock.At(now) >= wire.Expiry(message)
}

// Get returns the message of a name, or nil. It is valid until the next call.
func (s *Store) Get(now time.Duration, name wire.Name, hash uint32) []byte {
	// Freeing two for each one that can come keeps up with expiry, without a timer.
	for n := 0; n < 2 && s.config.TTL > 0 && s.Len() > 0 && s.expired(now, s.policy.victim()); n++ {
		s.remove(s.policy.victim())
	}
	i, ok := s.find(name, hash)
	if !ok {
		return nil
	}
	return s.use(now, i)
}

// GetNameless is Get for the message without a name that has a digest.
func (s *Store) GetNameless(now time.Duration, digest []byte) []byte {
	i, ok := s.findNameless(digest, wire.Hash(digest))
	if !ok {
		return nil
	}
	return s.use(now, i)
}

func (s *Store) use(now time.Duration, i slot) []byte {
	if s.expired(now, i) {
		s.remove(i)
		return nil
	}
	s.policy.hit(i, now)
	if s.config.Renew {
		s.entries[i].since = now
	}
	return s.entries[i].message
}

// Offer stores Data that passes by, if the placement wants it here. first tells
// whether this is the first store on its way.
func (s *Store) Offer(now time.Duration, data *wire.Packet, hash uint32, first bool) {
	if s.config.Placement == "down" && !first || s.config.Placement == "probabilistic" && s.random.Float64() >= s.config.Probability {
		return
	}
	s.put(now, data, hash)
}

// FrameSize returns what a Data message counts for in a store that is sized in bytes.
func FrameSize(message []byte) int64 {
	return int64(wire.EthernetHeader + wire.DataHeader + len(message))
}

// put copies a Data message into the store, unless it is there already. To the policy, a nameless one's digest is its name.
func (s *Store) put(now time.Duration, data *wire.Packet, hash uint32) {
	name := data.Name
	var held bool
	if len(name) > 0 {
		_, held = s.find(name, hash)
	} else {
		s.digest = wire.DigestOf(data.Message)
		name, hash = s.digest[:], wire.Hash(s.digest[:])
		_, held = s.findNameless(name, hash)
	}
	size := FrameSize(data.Message)
	full := func() bool {
		return s.config.Bytes > 0 && s.bytes+size > s.config.Bytes || s.config.Chunks > 0 && int64(s.Len()) >= s.config.Chunks
	}
	if held || s.config.Bytes > 0 && size > s.config.Bytes || data.Expires && s.stale(now, data.Message) {
		return
	}
	if !s.policy.admit(offer{now: now, name: name, frame: size, hops: data.Trace.Hops, full: full()}) {
		return
	}
	for full() {
		s.remove(s.policy.victim())
	}
	i := slot(len(s.entries))
	if n := len(s.free); n > 0 {
		i, s.free = s.free[n-1], s.free[:n-1]
	} else {
		s.entries = append(s.entries, entry{})
	}
	s.entries[i] = entry{message: s.arena.copyOf(data.Message), since: now, hash: hash, nameLength: uint16(len(data.Name)), expires: data.Expires}
	s.bytes += size
	s.index.Add(hash, i)
	s.policy.inserted(i)
}

func (s *Store) remove(i slot) {
	e := &s.entries[i]
	s.policy.removed(i)
	s.index.Remove(e.hash, i)
	s.bytes -= FrameSize(e.message)
	s.arena.release(e.message)
	s.free = append(s.free, i)
}

// Clear empties the store.
func (s *Store) Clear() {
	*s = Store{Clock: s.Clock, config: s.config, random: s.random, policy: s.newPolicy(s.config, s.random), newPolicy: s.newPolicy}
}

// Stock puts a chunk in before a run, as if it had come at the given time and been in demand since.
func (s *Store) Stock(at time.Duration, data *wire.Packet) {
	// Under LFU, a chunk with no history would give way to the first that is asked for twice.
	const pastHits = 8
	hash := data.Name.Hash()
	s.put(at, data, hash)
	if i, ok := s.find(data.Name, hash); ok {
		for range pastHits {
			s.policy.hit(i, at)
		}
	}
}
