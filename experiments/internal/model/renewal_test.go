package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

func TestRenewalIsCheAtTheFirstCache(t *testing.T) {
	for _, cache := range []string{"policy: lru", "policy: fifo", "policy: random", "policy: ttl, ttl: 5s", "placement: probabilistic", "policy: lfu"} {
		overrides := []string{"nodes.a.cache={size: 500, " + cache + "}", "nodes.b.cache.size=500", "catalogs.0.zipf=0.9"}
		renewal, che := small(t, topo.Renewal, overrides...), small(t, topo.Che, overrides...)
		within(t, cache, []float64{renewal.NodeMiss(1), renewal.Miss(1, 0, 3), renewal.Miss(1, 0, 300)}, []float64{che.NodeMiss(1), che.Miss(1, 0, 3), che.Miss(1, 0, 300)}, 0.002)
	}
}

// Both insert the same items in the same order.
func TestFIFOBehindItsLikeNeverHits(t *testing.T) {
	for _, zipf := range []string{"0.6", "1.3", "2"} {
		n := small(t, topo.Renewal, "catalogs.0.zipf="+zipf, "nodes.a.cache={size: 100, policy: fifo}", "nodes.b.cache={size: 100, policy: fifo}")
		within(t, "α = "+zipf, []float64{n.NodeMiss(2)}, []float64{1}, 1e-3)
	}
}

func TestACachesOwnConsumersHitMoreThanTheMissesOfAnother(t *testing.T) {
	n := small(t, topo.Renewal, "nodes.b.cache.size=25", "consumers.0.at=[user, b]")
	at := &n.catalogs[0].at[2]
	const class10 = 9
	if own, passed := at.missFrom(consumers, class10), at.missFrom(1, class10); passed < own+0.05 {
		t.Errorf("its own consumers miss for %v, and the requests that another cache missed for %v", own, passed)
	}
}

// drawnCaches is a grid whose caches differ in every way, under catalogs whose routes cross.
func drawnCaches(seed uint64) string {
	random := rand.New(rand.NewPCG(seed, 0))
	oneOf := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	var caches, catalogs, users []string
	for id := range 9 {
		caches = append(caches, fmt.Sprintf("n%d: {cache: {size: %s, warm: true, policy: %s, placement: %s}}", id, oneOf("0", "1", "40", "300", "2MB", "5000"),
			oneOf("lru", "lru", "fifo", "fifo", "random", "lfu", "ttl, ttl: 3s", "ttl, ttl: 1h, renew: false"), oneOf("everywhere", "everywhere", "down", "probabilistic")))
	}
	for c := range 1 + random.IntN(2) {
		catalogs = append(catalogs, fmt.Sprintf("{prefix: /c%d, at: random 1, items: %s, zipf: %s, chunks: %s}", c,
			oneOf("1", "30", "5000", "1e9"), oneOf("0", "0.8", "1.2", "3"), oneOf("1", "10", "10, size_law: geometric")))
		users = append(users, fmt.Sprintf("{at: random %s, prefix: /c%d, arrivals: {poisson: %s}}", oneOf("1", "3", "9"), c, oneOf("0.001", "1", "1000")))
	}
	return fmt.Sprintf("topology: {kind: grid, rows: 3, columns: 3, seed: %d}\nroutes: %s\ndefaults: {node: {strategy: random}}\nnodes: {%s}\ncatalogs: [%s]\nconsumers: [%s]\nrun: {duration: 1s}",
		seed, oneOf("shortest", "multipath"), strings.Join(caches, ", "), strings.Join(catalogs, ", "), strings.Join(users, ", "))
}

func TestRenewalGivesProbabilitiesAndOverfillsNoCache(t *testing.T) {
	for seed := range uint64(16) {
		text := drawnCaches(seed)
		n := solve(t, text)
		stocks := n.Stocks(func(id topo.NodeID) *rand.Rand { return rand.New(rand.NewPCG(seed, uint64(id))) })
		for _, id := range n.cacheNodes() {
			s := n.site(id)
			filled := s.sum(func(st *stream) float64 { return st.size * s.held(st) })
			isProbability := func(st stream) bool { miss := st.flow.at[id].miss[st.group]; return miss >= 0 && miss <= 1+1e-9 }
			if !(filled <= 1.01*s.capacity) || slices.ContainsFunc(s.streams, func(st stream) bool { return !isProbability(st) }) {
				t.Fatalf("seed %d: n%d holds %v of %v, and misses for %v in\n%s", seed, id, filled, s.capacity, n.NodeMiss(id), text)
			}
			items := map[nodes.Stock]bool{}
			for _, entry := range stocks[id] {
				items[nodes.Stock{Catalog: entry.Catalog, Item: entry.Item}] = true
			}
			if len(items) != len(stocks[id]) {
				t.Fatalf("seed %d: n%d starts with an item twice", seed, id)
			}
		}
		if seconds, _ := n.Warmup(); seconds != 0 {
			t.Errorf("seed %d: warm caches need %v s", seed, seconds)
		}
	}
}

func TestWarmCachesInTandemHoldMuchTheSame(t *testing.T) {
	const size = 2000
	n := small(t, topo.Renewal, "catalogs.0.zipf=0.8", fmt.Sprintf("nodes.a.cache={size: %d, warm: true}", size), fmt.Sprintf("nodes.b.cache={size: %d, warm: true}", size))
	stocks := n.Stocks(func(id topo.NodeID) *rand.Rand { return rand.New(rand.NewPCG(1, uint64(id))) })
	inFirst := map[nodes.Item]bool{}
	for _, entry := range stocks[1] {
		inFirst[entry.Item] = true
	}
	// The second cache hits for what it alone holds.
	hits := 0.0
	for _, entry := range stocks[2] {
		if !inFirst[entry.Item] {
			hits += math.Pow(float64(entry.Item), -0.8) / n.catalogs[0].total
		}
	}
	within(t, "contents", []float64{float64(len(stocks[1])), float64(len(stocks[2]))}, []float64{size, size}, 0)
	within(t, "hit ratio at the start", []float64{hits / n.NodeMiss(1)}, []float64{1 - n.NodeMiss(2)}, 0.01)
}

func TestWarmupIsAboutTheTimeThatFillsLRU(t *testing.T) {
	// Of 20,000 equal items, a request a second finds half within 20,000·ln 2 seconds.
	half := []string{"catalogs.0.zipf=0", "nodes.a.cache.size=10000"}
	one, _ := small(t, topo.Renewal, half...).Warmup()
	within(t, "one cache", []float64{one / (20_000 * math.Ln2)}, []float64{1.05}, 0.06)
	two, last := small(t, topo.Renewal, append(half, "nodes.b.cache.size=10000")...).Warmup()
	choosy, _ := small(t, topo.Renewal, append(half, "nodes.a.cache.placement=probabilistic", "nodes.a.cache.probability=0.1")...).Warmup()
	if two < 1.5*one || last != 2 || choosy < 10*one {
		t.Errorf("one cache takes %v s, two take %v s with node %d last, and one that admits a tenth %v s", one, two, last, choosy)
	}
}
