package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/ccnemu/ccnemu/experiments/internal/renewal"
	"github.com/ccnemu/ccnemu/topo"
)

// A renewalCache is one cache under the renewal model, with a station for each catalog that passes it.
type renewalCache struct {
	topo.Cache
	stations []*station
	time     float64 // the characteristic time; zero until it has been solved
	// What fills it comes by chance, so that time varies. inflow is the room taken in a second.
	deviation, inflow float64
	// shared is the part of the inflow that a neighbouring cache takes in too. It has an entry for each direction of travel.
	shared map[neighbour]float64

	items []renewalItem
}

// A renewalItem is an item at a knot, with the requests for it that reach the cache.
type renewalItem struct {
	station *station
	knot    int
	admit   float64
	inputs  []renewal.Input
	feeds   []*feed // of the inputs
}

// solveRenewal finds the caches' characteristic times together, and then the miss ratio of every group.
func (n *Network) solveRenewal() {
	for c := range n.catalogs {
		n.catalogs[c].connectStations(n.s)
	}
	order, _ := n.sweepOrder()
	var caches []*renewalCache
	for _, id := range order {
		if cache := n.renewalCache(id); len(cache.stations) > 0 {
			caches = append(caches, cache)
		}
	}
	n.unsettled = !settle(caches)
	for c := range n.catalogs {
		n.adoptStations(&n.catalogs[c])
	}
}

// settle solves the caches in turn until their miss ratios stop changing, and reports whether they do.
func settle(caches []*renewalCache) bool {
	// Behind a FIFO cache, a few popular items may go on swinging by a little.
	const mostSweeps, settled, swingsFrom, smallSwing = 200, 2e-4, 15, 0.01
	lastChange := math.Inf(1)
	for sweep := range mostSweeps {
		change := 0.0
		for _, cache := range caches {
			change = max(change, cache.solve())
		}
		swings := sweep >= swingsFrom && change < smallSwing && change > 0.99*lastChange
		if sweep > 0 && change < settled || swings {
			return true
		}
		lastChange = change
	}
	return false
}

func (n *Network) renewalCache(id topo.NodeID) *renewalCache {
	cache := &renewalCache{Cache: n.s.Nodes[id].Cache, shared: map[neighbour]float64{}}
	for c := range n.catalogs {
		if st := n.catalogs[c].at[id].station; st != nil {
			st.cache = cache
			cache.stations = append(cache.stations, st)
		}
	}
	return cache
}

// adoptStations spreads the miss ratios at the knots over the groups, and the requests over the nodes.
func (n *Network) adoptStations(flow *catalogFlow) {
	for _, id := range flow.order {
		at := &flow.at[id]
		flow.gather(n.s, id)
		if at.station == nil {
			continue
		}
		for g := range at.miss {
			at.miss[g] = at.station.knots.at(at.station.miss, g)
		}
	}
	n.lookUpstream(flow)
}

// solve brings the cache up to date with the streams that reach it. It returns the largest change of a miss ratio.
func (c *renewalCache) solve() (change float64) {
	c.collect()
	if c.Policy == topo.LFU {
		return c.keepMostPopular()
	}
	c.time = c.characteristicTime()
	for i := range c.items {
		item := &c.items[i]
		if math.IsInf(c.time, 1) {
			change = max(change, item.keepShare(math.Ceil(item.admit)))
			continue
		}
		rule := c.rule(item, c.time)
		held := rule.Solve(item.inputs)
		change = max(change, item.record(held, rule.Misses(item.inputs)))
	}
	c.findDeviation()
	c.countShared()
	return change
}

// collect lists the items with the streams that reach the cache now.
func (c *renewalCache) collect() {
	if c.items == nil {
		for _, st := range c.stations {
			for knot := range st.held {
				c.items = append(c.items, renewalItem{station: st, knot: knot})
			}
		}
	}
	for _, st := range c.stations {
		for _, f := range st.in {
			f.blur = c.blur(f)
		}
	}
	for i := range c.items {
		item := &c.items[i]
		item.inputs, item.feeds = item.inputs[:0], item.feeds[:0]
		for _, f := range item.station.in {
			if stream := f.stream(item.station.knots, item.knot); stream.Rate > 0 {
				item.inputs = append(item.inputs, renewal.NewInput(stream, f.blur))
				item.feeds = append(item.feeds, f)
			}
		}
		switch c.Placement {
		case topo.Probabilistic:
			item.admit = c.Probability
		case topo.Down:
			answered := item.station.answeredAbove(item.knot)
			if c.time == 0 {
				item.admit = answered
			} else {
				// Each cache now depends on the next and on the last. Half a step keeps the two from swinging.
				item.admit = (item.admit + answered) / 2
			}
		default:
			item.admit = 1
		}
	}
}

func (c *renewalCache) rule(item *renewalItem, time float64) renewal.Cache {
	rule := renewal.Cache{Timer: renewal.SinceInsertion, Time: time, Admit: item.admit, CopyDown: c.Placement == topo.Down}
	switch {
	case renews(c.Cache):
		rule.Timer = renewal.SinceRequest
	case c.Policy == topo.RandomEviction:
		rule.Timer = renewal.Memoryless
	}
	return rule
}

// characteristicTime returns the time that fills the cache on average, or its TTL if that is shorter.
func (c *renewalCache) characteristicTime() float64 {
	limit := math.Inf(1)
	if c.Policy == topo.TTL {
		limit = c.TTL.Seconds()
	}
	var wanted, inflow float64
	for i := range c.items {
		if item := &c.items[i]; item.admit > 0 && len(item.inputs) > 0 {
			wanted += item.room()
			inflow += item.room() * item.admit * item.rate()
		}
	}
	size := capacity(c.Cache)
	if wanted <= size*(1+1e-9) {
		return limit
	}
	overfill := func(time float64) float64 {
		filled := 0.0
		for i := range c.items {
			item := &c.items[i]
			filled += item.room() * c.rule(item, time).Solve(item.inputs)
		}
		return math.Log(filled / size)
	}
	// Without any hit, the cache fills in the shortest time. A FIFO cache behind its like has none, and stays so.
	// That must be tried first, since a longer time, with hits, may fill it as well.
	const full = -1e-4
	shortest := size / inflow
	if c.Policy == topo.FirstIn && overfill(shortest) > full {
		return shortest
	}
	guess := c.time
	if guess == 0 || math.IsInf(guess, 1) {
		guess = shortest
	}
	return min(limit, rootNear(guess, overfill))
}

// keepMostPopular is where LFU tends: it holds what is asked for most.
func (c *renewalCache) keepMostPopular() (change float64) {
	order := make([]*renewalItem, len(c.items))
	for i := range c.items {
		order[i] = &c.items[i]
	}
	slices.SortStableFunc(order, func(a, b *renewalItem) int { return cmp.Compare(b.rate(), a.rate()) })
	room := capacity(c.Cache)
	for _, item := range order {
		share := min(1, room/item.room())
		room -= share * item.room()
		change = max(change, item.keepShare(share))
	}
	return change
}

func (item *renewalItem) room() float64 { return item.station.room[item.knot] }

func (item *renewalItem) rate() (rate float64) {
	for i := range item.inputs {
		rate += item.inputs[i].Rate
	}
	return rate
}

// keepShare records that the cache holds a share of the knot's items for good, and never the others.
func (item *renewalItem) keepShare(share float64) (change float64) {
	for i := range item.inputs {
		item.inputs[i].Miss = 1 - share
	}
	return item.record(share, renewal.Poisson(item.rate()*(1-share)))
}

// record notes the solved inputs in the station, and returns the largest change of a miss ratio.
func (item *renewalItem) record(held float64, passed renewal.Stream) (change float64) {
	st, knot := item.station, item.knot
	st.held[knot], st.passed[knot] = held, passed
	st.miss[knot] = 1 - held
	if rate := item.rate(); rate > 0 {
		st.miss[knot] = min(1, passed.Rate/rate)
	}
	solved := 0
	for _, f := range st.in {
		// A feed without requests would meet the cache at a random moment.
		miss := 1 - held
		if solved < len(item.feeds) && item.feeds[solved] == f {
			miss = item.inputs[solved].Miss
			solved++
			change = max(change, math.Abs(miss-f.miss[knot]))
		}
		f.miss[knot] = miss
	}
	return change
}
