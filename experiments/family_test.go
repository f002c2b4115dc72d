package experiments

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
)

// The family of networks on which the cache models are measured. Each member is drawn from its shape and a seed.

const publicTopologies = "../../shared/topologies"

type shape string

const (
	lines      shape = "line"
	trees      shape = "tree"
	rings      shape = "ring"
	grids      shape = "grid"
	public     shape = "public"
	splitGrids shape = "split"
)

var shapes = []shape{lines, trees, rings, grids, public, splitGrids}

// A caching is what every cache of a member does.
type caching struct{ name, keys string }

var (
	lruCaches  = caching{"LRU", "policy: lru"}
	fifoCaches = caching{"FIFO", "policy: fifo"}

	cachings = []caching{
		lruCaches, fifoCaches, {"random", "policy: random"}, {"LFU", "policy: lfu"}, {"TTL", "policy: ttl, ttl: 60s"},
		{"LCD", "placement: down"}, {"probabilistic", "placement: probabilistic, probability: 0.2"},
		{"FIFO-LCD", "policy: fifo, placement: down"}, {"FIFO-probabilistic", "policy: fifo, placement: probabilistic, probability: 0.2"},
	}
)

type member struct {
	shape   shape
	seed    uint64
	caching caching
}

// family lists some members of each shape, with each kind of cache.
func family(seeds uint64) (members []member) {
	for _, c := range cachings {
		for _, shape := range shapes {
			for seed := range seeds {
				members = append(members, member{shape, seed + 1, c})
			}
		}
	}
	return members
}

func (m member) String() string { return fmt.Sprintf("%s-%d-%s", m.shape, m.seed, m.caching.name) }

// A layout is a member's network, as selectors of a scenario.
type layout struct {
	topology     string
	users        string
	userCount    int
	repositories []string // by catalog
}

func (m member) layout(random *rand.Rand) layout {
	upTo := func(least, most int) int { return least + random.IntN(most-least+1) }
	crossing := []string{"random 1", "random 1", "random 1"}[:upTo(2, 3)]
	even := m.seed%2 == 0
	switch m.shape {
	case lines:
		nodes := 4 + int(m.seed%4)
		if even {
			return layout{fmt.Sprintf("kind: line, nodes: %d", nodes), "all", nodes, []string{"n0", fmt.Sprint("n", nodes-1)}}
		}
		return layout{fmt.Sprintf("kind: line, nodes: %d", nodes), fmt.Sprint("n", nodes-1), 1, []string{"n0"}}
	case trees:
		if even {
			return layout{"kind: tree, levels: 5, fanout: 2", "leaves", 16, []string{"root"}}
		}
		return layout{"kind: tree, levels: 4, fanout: 3", "leaves", 27, []string{"root"}}
	case rings:
		return layout{fmt.Sprintf("kind: ring, nodes: %d", upTo(6, 10)), "random 3", 3, crossing}
	case grids, splitGrids:
		return layout{fmt.Sprintf("kind: grid, rows: %d, columns: 4", upTo(3, 4)), "random 5", 5, crossing}
	case public:
	}
	files := []string{"ccnsim/abilene.ned", "ccnsim/geant.ned", "ccnsim/tiger.ned", "sndlib/janos-us.xml"}
	return layout{"file: " + filepath.Join(publicTopologies, files[m.seed%uint64(len(files))]), "random 8", 8, crossing}
}

// scenario returns the member with one-chunk items on fast links, so that only the caches matter.
// About so many requests are measured, after half as many of warm-up.
func (m member) scenario(requests int) string {
	random := rand.New(rand.NewPCG(m.seed, uint64(len(m.shape))<<8|uint64(m.shape[0])))
	l := m.layout(random)
	zipf := []float64{0.7, 0.9, 1.1, 1.3}[(m.seed+random.Uint64N(2))%4]
	size := []int{30, 60, 120}[random.IntN(3)]

	var text strings.Builder
	fmt.Fprintf(&text, "topology: {%s, seed: %d}\n", l.topology, m.seed)
	strategy := "best"
	if m.shape == splitGrids {
		strategy = "random"
		text.WriteString("routes: multipath\n")
	}
	fmt.Fprintf(&text, "defaults: {link: {rate: 10Gbit}, node: {strategy: %s, cache: {size: %d, %s}}}\n", strategy, size, m.caching.keys)
	if m.seed%4 >= 2 {
		// Half of the members have caches of three sizes.
		fmt.Fprintf(&text, "nodes: {random 2: {cache: {size: %d}}, random 1: {cache: {size: %d}}}\n", 3*size, size/2)
	}
	var catalogs, consumers []string
	for i, at := range l.repositories {
		catalogs = append(catalogs, fmt.Sprintf("{prefix: /c%d, at: %s, items: 5000, zipf: %v, chunks: 1, packet_size: 200B}", i, at, zipf))
		consumers = append(consumers, fmt.Sprintf("{at: %s, prefix: /c%d, arrivals: {poisson: 1}, control: fixed}", l.users, i))
	}
	fmt.Fprintf(&text, "catalogs: [%s]\nconsumers: [%s]\n", strings.Join(catalogs, ", "), strings.Join(consumers, ", "))
	seconds := requests / (l.userCount * len(l.repositories))
	fmt.Fprintf(&text, "run: {duration: %ds, warmup: %ds, seed: %d}\n", seconds*3/2, seconds/2, m.seed)
	return text.String()
}
