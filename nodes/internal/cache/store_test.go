package cache

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

func data(item, size int) *wire.Packet {
	name := wire.NewName("/v").AppendNumber(uint64(item))
	var p wire.Packet
	if err := p.ParseData(append(wire.AppendMessageStart(nil, name, 0, false, size), bytes.Repeat([]byte{byte(item)}, size)...)); err != nil {
		panic(err)
	}
	return &p
}

func TestLRUHoldsTheLatestThatFit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config := rapid.SampledFrom([]Config{{Chunks: 1}, {Chunks: 5}, {Bytes: 900}}).Draw(t, "size")
		config.Policy = "lru"
		store, _ := New(config)
		packet := func(item int) *wire.Packet { return data(item, item*item*7) }
		fits := func(items []int) bool {
			var total int64
			for _, item := range items {
				total += frameSize(packet(item).Message)
			}
			return config.Bytes > 0 && total <= config.Bytes || int64(len(items)) <= config.Chunks
		}
		var recent []int // oldest first
		for _, item := range rapid.SliceOfN(rapid.IntRange(1, 12), 20, 200).Draw(t, "requests") {
			p := packet(item)
			got := store.Get(p.Name, p.Name.Hash())
			if held := slices.Contains(recent, item); held != (got != nil) || held && !bytes.Equal(got, p.Message) {
				t.Fatalf("item %d with %v held: got %x", item, recent, got)
			}
			if store.Put(p, p.Name.Hash()); fits([]int{item}) {
				for recent = append(slices.DeleteFunc(recent, func(i int) bool { return i == item }), item); !fits(recent); {
					recent = recent[1:]
				}
			}
		}
	})
}
