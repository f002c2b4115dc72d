package cache

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

var ccnx wire.Codec

func data(item, size int) *wire.Packet {
	name := ccnx.AppendNumber(ccnx.NewName("/v"), uint64(item))
	var p wire.Packet
	if err := ccnx.ParseData(&p, wire.Object{Format: &wire.Format{}, Name: name}.Append(nil, wire.Clock{}, 0, nil, bytes.Repeat([]byte{byte(item)}, size))); err != nil {
		panic(err)
	}
	return &p
}

func TestLRUHoldsTheLatestThatFit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config := rapid.SampledFrom([]Config{{Chunks: 1}, {Chunks: 5}, {Bytes: 900}}).Draw(t, "size")
		config.Policy = "lru"
		store, _ := New(config, ccnx, nil, nil)
		packet := func(item int) *wire.Packet { return data(item, item*item*7) }
		fits := func(items []int) bool {
			var total int64
			for _, item := range items {
				total += store.frameSize(packet(item).Message)
			}
			return config.Bytes > 0 && total <= config.Bytes || int64(len(items)) <= config.Chunks
		}
		var recent []int // oldest first
		for _, item := range rapid.SliceOfN(rapid.IntRange(1, 12), 20, 200).Draw(t, "requests") {
			p := packet(item)
			got := store.Get(0, p.Name, p.Name.Hash(), 0)
			if held := slices.Contains(recent, item); held != (got != nil) || held && !bytes.Equal(got, p.Message) {
				t.Fatalf("item %d with %v held: got %x", item, recent, got)
			}
			store.put(0, p, p.Name.Hash())
			if fits([]int{item}) {
				for recent = append(slices.DeleteFunc(recent, func(i int) bool { return i == item }), item); !fits(recent); {
					recent = recent[1:]
				}
			}
		}
	})
}

// ask requests items, a second apart, and returns an x for each hit and a dot for each miss.
func ask(config Config, items ...int) (outcome string) {
	store, _ := New(config, ccnx, rand.New(rand.NewPCG(1, 1)), nil)
	for i, item := range items {
		p, now := data(item, 8), time.Duration(i)*time.Second
		if store.Get(now, p.Name, p.Name.Hash(), 0) != nil {
			outcome += "x"
		} else {
			store.Offer(now, p, p.Name.Hash(), true)
			outcome += "."
		}
	}
	return outcome
}

func TestWhatEachPolicyEvicts(t *testing.T) {
	for config, want := range map[Config]string{
		{Policy: "lru", Chunks: 2}:  "..x.xx..x.",
		{Policy: "fifo", Chunks: 2}: "..x..x..x.",
		// 3 never overtakes 2.
		{Policy: "lfu", Chunks: 2}:                                            "..x.xxx.xx",
		{Policy: "ttl", Chunks: 9, TTL: 2500 * time.Millisecond}:              "..x..x..x.",
		{Policy: "ttl", Chunks: 9, TTL: 2500 * time.Millisecond, Renew: true}: "..x.xx..x.",
	} {
		if got := ask(config, 1, 2, 1, 3, 1, 1, 2, 3, 2, 1); got != want {
			t.Errorf("%+v: got %s, want %s", config, got, want)
		}
	}
}

func TestEveryPolicyStaysFullAndTrue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config := Config{Chunks: rapid.Int64Range(1, 6).Draw(t, "size"), Policy: rapid.SampledFrom(slices.Sorted(maps.Keys(policies))).Draw(t, "policy")}
		store, _ := New(config, ccnx, rand.New(rand.NewPCG(1, 1)), nil)
		seen := map[int]bool{}
		for _, item := range rapid.SliceOfN(rapid.IntRange(1, 12), 20, 300).Draw(t, "requests") {
			p := data(item, item)
			got := store.Get(0, p.Name, p.Name.Hash(), 0)
			store.put(0, p, p.Name.Hash())
			seen[item] = true
			if got != nil && !bytes.Equal(got, p.Message) || store.Len() != min(len(seen), int(config.Chunks)) {
				t.Fatalf("item %d: got %x, with %d stored", item, got, store.Len())
			}
			if l, ok := store.policy.(*lfu); ok && slices.ContainsFunc(l.entries, func(e lfuEntry) bool { return e.count < l.entries[l.victim()].count }) {
				t.Fatalf("LFU would evict %d of %v", l.victim(), l.entries)
			}
		}
	})
}
