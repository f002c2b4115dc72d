package model

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/internal/heap"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// Stock draws a cache's contents from the steady state, oldest first.
//
// Each item gets an exponential age that is below one with its hit probability,
// and the youngest fill the cache. For LRU under independent requests that is
// the stationary law itself. Ages come in order, group by group, so the cost
// follows the cache's size and not the catalog's.
func (n *Network) Stock(id topo.NodeID, random *rand.Rand) []nodes.Stock {
	s := n.site(id)
	var next heap.Heap[float64, *age]
	for i := range s.streams {
		st := &s.streams[i]
		// Nearly certain hits are ordered by their rate.
		const certain = 1e-300
		a := &age{stream: st, pace: -math.Log(max(st.flow.at[id].miss[st.group], certain)), left: st.items, moved: map[topo.Item]topo.Item{}}
		if a.pace > 0 {
			a.advance(random)
			next.Push(a.age, a)
		}
	}
	var stock []nodes.Stock
	for room := s.capacity; next.Len() > 0; {
		a := next.First()
		flow, g := a.stream.flow, &a.stream.flow.groups[a.stream.group]
		item, unit := a.draw(random), a.stream.size/g.chunks
		entry := nodes.Stock{Catalog: slices.IndexFunc(n.catalogs, func(f catalogFlow) bool { return f.content == flow.content }), Item: nodes.Item(item)}
		entry.Until = flow.sizes.Chunks(entry.Item)
		entry.From = entry.Until - nodes.Chunk(min(float64(entry.Until), room/unit))
		if s.cache.Policy == topo.TTL {
			entry.Age = time.Duration(min(a.age, 1) * float64(s.cache.TTL))
		}
		if entry.From == entry.Until || s.cache.Policy == topo.TTL && a.age >= 1 {
			break
		}
		stock, room = append(stock, entry), room-float64(entry.Until-entry.From)*unit
		if a.left == 0 {
			next.Remove(0)
		} else {
			a.advance(random)
			next.Rekey(0, a.age)
		}
	}
	slices.Reverse(stock)
	return stock
}

// age is the youngest item of a stream that has not been drawn.
type age struct {
	stream    *stream
	age, pace float64
	left      float64
	moved     map[topo.Item]topo.Item // a Fisher-Yates shuffle of the items, without their array
}

func (a *age) advance(random *rand.Rand) { a.age += random.ExpFloat64() / (a.pace * a.left) }

func (a *age) draw(random *rand.Rand) topo.Item {
	at := func(i topo.Item) topo.Item {
		if moved, ok := a.moved[i]; ok {
			return moved
		}
		return i
	}
	i := topo.Item(random.Uint64N(uint64(a.left)))
	a.left--
	drawn := at(i)
	a.moved[i] = at(topo.Item(a.left))
	first, _ := a.stream.flow.ClassItems(a.stream.flow.groups[a.stream.group].first)
	return first + drawn
}
