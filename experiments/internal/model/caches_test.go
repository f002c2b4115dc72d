package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ccnemu/ccnemu/topo"
)

// small is the line with the thesis's settings of §2.4, and one cache unless b is given a size.
func small(t *testing.T, model topo.CacheModel, overrides ...string) *Network {
	t.Helper()
	return solve(t, line, append([]string{
		"cache_model=" + string(model), "catalogs.0.classes=20000", "catalogs.0.zipf=1.7", "catalogs.0.chunks=1",
		"nodes.a.cache.size=25", "nodes.b.cache.size=0", "nodes.*.aggregate=false",
	}, overrides...)...)
}

const randomAtA = "nodes.a.cache.policy=random"

func TestRandomEvictionExactly(t *testing.T) {
	within(t, "α = 1.7", []float64{small(t, topo.RandomExact, randomAtA).NodeMiss(1)}, []float64{0.1471}, 0.00005)
	for _, x := range []float64{1, 5, 25} {
		for alpha, want := range map[int]float64{ // Cor. 2.4.5
			2: 3 / (2*x + 3),
			4: 45 / ((4*x + 5) * (4*x + 3) * (2*x + 3)),
			6: 60480 * (x + 1) / ((6*x + 4) * (6*x + 5) * (6*x + 6) * (6*x + 7) * (6*x + 8) * (6*x + 9)),
		} {
			n := small(t, topo.RandomExact, "catalogs.0.items=1e9", "catalogs.0.classes=1e9", "nodes.a.cache.policy=fifo", fmt.Sprint("catalogs.0.zipf=", alpha), fmt.Sprint("nodes.a.cache.size=", x))
			within(t, fmt.Sprint("α, x = ", alpha, x), []float64{n.NodeMiss(1) / want}, []float64{1}, 1e-4)
		}
	}
}

func TestAsymptotes(t *testing.T) {
	within(t, "25 slots", []float64{AsymptoticMiss(topo.RandomEviction, 1.7, 25), AsymptoticMiss(topo.LRU, 1.7, 25)}, []float64{0.155, 0.111}, 0.0005)
	thesis := []string{"catalogs.0.classes=400", "catalogs.0.zipf=2", "catalogs.0.chunks=690", "nodes.a.cache.size=200000"}
	n := small(t, topo.Asymptote, thesis...)
	within(t, "eq. 2.2", []float64{n.Miss(1, 0, 2), n.Miss(1, 0, 3), n.Miss(1, 0, 4), n.Miss(1, 0, 5)}, []float64{0.069, 0.305, 0.512, 0.652}, 0.0005)

	n = small(t, topo.Asymptote, append(thesis, "nodes.b.cache.size=200000")...)
	first := n.Miss(1, 0, 4)
	within(t, "eq. 2.13", []float64{n.Miss(2, 0, 4)}, []float64{math.Pow(first, first)}, 1e-9)

	// Summed over an endless catalog, the items' asymptotes in tandem give eq. 2.47.
	n = small(t, topo.Asymptote, "catalogs.0.items=1e11", "catalogs.0.classes=1e11", "nodes.a.cache={size: 300, policy: random}", "nodes.b.cache={size: 500, policy: random}")
	within(t, "tandem", []float64{n.NodeMiss(1) * n.NodeMiss(2) / AsymptoticMiss(topo.RandomEviction, 1.7, 300, 500)}, []float64{1}, 0.005)
}

// Where both hold, the asymptotes for a mix of policies and Che's approximation must meet.
func TestMixedPolicies(t *testing.T) {
	for _, policies := range [][2]topo.Policy{{topo.LRU, topo.RandomEviction}, {topo.RandomEviction, topo.LRU}} {
		overrides := []string{"catalogs.0.items=1e9", "catalogs.0.classes=1e9", fmt.Sprintf("nodes.a.cache={size: 1000, policy: %s}", policies[0]), fmt.Sprintf("nodes.b.cache={size: 1, policy: %s}", policies[1])}
		limit, che := small(t, topo.Asymptote, overrides...), small(t, topo.Che, overrides...)
		within(t, "first", []float64{limit.Miss(1, 0, 700)}, []float64{che.Miss(1, 0, 700)}, 0.002)

		overrides[3] = strings.Replace(overrides[3], "size: 1,", "size: 2000,", 1)
		limit, che = small(t, topo.Asymptote, overrides...), small(t, topo.Che, overrides...)
		within(t, "second", []float64{limit.Miss(2, 0, 3000)}, []float64{che.Miss(2, 0, 3000)}, 0.1)
	}
}

func TestAggregationFiltersMisses(t *testing.T) {
	x := math.Ln2 // a chunk is pending for half of the requests
	within(t, "one chunk", []float64{filtered(&topo.Catalog{Chunks: 1, Geometric: true}, x, 1)}, []float64{0.5}, 1e-12)
	within(t, "eq. 2.11", []float64{filtered(&topo.Catalog{Chunks: 10, Geometric: true}, x, 1)}, []float64{0.5 / (1 - 0.9*0.5)}, 1e-12)
	within(t, "eq. 2.17", []float64{filtered(&topo.Catalog{Chunks: 2}, x, 1)}, []float64{(0.5 + 0.75) / 2}, 1e-12)
}

func TestVirtualRoundTrip(t *testing.T) {
	n := small(t, topo.Che, "links.*.rate=100Gbit", "links.*.delay=1ms", "nodes.b.cache.size=25")
	a, b := n.Miss(1, 0, 20), n.Miss(2, 0, 20)
	within(t, "eq. 2.1", []float64{n.VirtualRoundTrip(0, 0, 20)}, []float64{0.002*(1-a) + 0.004*a*(1-b) + 0.006*a*b}, 5e-6)
}

func TestTwoRouterChain(t *testing.T) {
	for c, want := range map[twoRouters][]float64{
		{1, 1, 1, 1, 6, 4}:           {0.5039, 0.2500, 0.1240, 0.0615, 0.0605},
		{100, 10000, 0.1, 100, 6, 4}: {0.4992, 0.2505, 0.1252, 0.0626, 0.0625},
	} {
		got, _ := c.solve()
		within(t, "π(•,j)", got, want, 0.00005)
		missed := chainMiss(c.lambda1, c.mu1, 6)
		adjusted, correction := c.lambda2+c.lambda1*missed, c.lambda1*(missed-math.Pow(c.mu1/(c.lambda1+c.lambda2+c.mu1+c.mu2), 6))
		within(t, "the closed form", got[:1], []float64{(adjusted - c.lambda2*correction/(c.mu2+c.lambda2)) / (c.mu2 + adjusted - correction)}, 1e-12)
		if c.lambda1 > 1 {
			within(t, "the Poisson approximation's error", []float64{got[0] - adjusted/(adjusted+c.mu2)}, []float64{0.014}, 0.0005)
		}
	}
}

func TestRefinedChainIsItsProductForm(t *testing.T) {
	const lambda, missRate, hitRate, slots = 3.0, 40.0, 60.0, 12
	want := 1.0
	for j := 1.0; j <= slots; j++ {
		down := missRate + hitRate*(slots+1-j)/slots
		want *= down / (down + lambda)
	}
	within(t, "§2.3", []float64{refinedMiss(lambda, missRate, hitRate, slots)}, []float64{want}, 1e-12)
}

// With few hits, every model of LRU must give what Che does.
func TestChainsMeetCheWhereHitsAreRare(t *testing.T) {
	overrides := []string{"catalogs.0.zipf=0.4", "nodes.b.cache.size=25"}
	che := small(t, topo.Che, overrides...)
	for _, name := range []topo.CacheModel{topo.Psaras, topo.PsarasRefined, topo.PsarasExact, topo.MACS} {
		n := small(t, name, overrides...)
		within(t, string(name), []float64{n.Miss(1, 0, 1), n.NodeMiss(1)}, []float64{che.Miss(1, 0, 1), che.NodeMiss(1)}, 1e-4)
		if objections := small(t, name, overrides[0]).Objections(); len(objections) > 0 {
			t.Error(objections)
		}
	}
	// The second of two equal caches gets little from the first, which only the exact chain sees.
	exact, poisson := 1-small(t, topo.PsarasExact, overrides...).Miss(2, 0, 1), 1-che.Miss(2, 0, 1)
	within(t, "hits at the second cache", []float64{exact / poisson}, []float64{0.11}, 0.03)
}

func TestMACS(t *testing.T) {
	for alpha, want := range map[string][]float64{"0.8": {0.0386, 0.1739}, "1": {0.1820, 0.4304}, "1.2": {0.4358, 0.7065}} {
		hits := func(size string) float64 {
			return 1 - small(t, topo.MACS, "catalogs.0.zipf="+alpha, "nodes.a.cache.size="+size).NodeMiss(1)
		}
		within(t, "α = "+alpha, []float64{hits("20"), hits("200")}, want, 0.0001)
	}
	// With equal clients at both of two caches, the printed miss stream is the real one.
	clients := []string{"consumers.0.at=[a, b]", "nodes.b.cache.size=25"}
	within(t, "printed", []float64{small(t, topo.MACSPrinted, clients...).NodeMiss(2)}, []float64{small(t, topo.MACS, clients...).NodeMiss(2)}, 1e-9)
}

func TestTofis(t *testing.T) {
	n := small(t, topo.Tofis, "catalogs.0.zipf=0", "catalogs.0.items=100", "catalogs.0.classes=100", "consumers.0.arrivals.poisson=100",
		"links.*.rate=10Mbit", "nodes.a.cache={policy: ttl, ttl: 1s}", "nodes.b.cache={policy: ttl, ttl: 2s}")
	a, b := math.Exp(-1), math.Exp(-2*math.Exp(-1))
	within(t, "eq. 2.2", []float64{n.NodeMiss(1), n.NodeMiss(2)}, []float64{a, b}, 1e-12)
	within(t, "eq. 2.1", []float64{n.QueuingDelay(0, 0)}, []float64{0.008/(1-0.8*a) + 0.008/(1-0.8*a*b)}, 1e-9)

	// Of ten equal items, one is not asked for, and two or more of the other nine are.
	n = small(t, topo.Tofis, "catalogs.0.zipf=0", "catalogs.0.items=10", "catalogs.0.classes=10", "nodes.a.cache.size=2")
	q := math.Exp(-0.2)
	within(t, "eq. 2.3", []float64{n.NodeMiss(1)}, []float64{q * (1 - math.Pow(q, 9) - 9*(1-q)*math.Pow(q, 8))}, 1e-9)

	const tie = 0.308508322553671 // e^-2 I0(2)
	within(t, "eq. 3.2", []float64{exceeds(1, 1), exceeds(2, 0)}, []float64{(1 - tie) / 2, 1 - math.Exp(-2)}, 1e-9)
	nearest, arrives := solveWalk([]float64{0, 0.75, 0.75})
	within(t, "the walk", append(nearest, arrives), []float64{9.0 / 13, 3.0 / 13, 1.0 / 13, 0.75 * 0.75}, 1e-12)
}

func TestModelsSayWhatTheyAssume(t *testing.T) {
	for _, c := range []struct {
		model          topo.CacheModel
		override, want string
	}{
		{topo.Che, "nodes.a.cache.size=2", "fewer than five"},
		{topo.Che, "nodes.b.cache.size=25", "independent requests"},
		{topo.Asymptote, "catalogs.0.zipf=0.8", "α > 1"},
		{topo.RandomExact, "nodes.a.cache.policy=lru", "policy lru"},
		{topo.Psaras, "catalogs.0.zipf=1.7", "unless hits are rare"},
		{topo.PsarasRefined, "nodes.a.cache.placement=down", "copy everywhere"},
		{topo.PsarasExact, randomAtA, "policy random"},
		{topo.MACS, "catalogs.0.size_law=geometric", "differ in size"},
		{topo.MACSPrinted, "nodes.b.cache.size=9", `"b" has none`},
		{topo.Tofis, "nodes.a.cache.policy=fifo", "too few misses"},
	} {
		if got := strings.Join(small(t, c.model, c.override).Objections(), "; "); !strings.Contains(got, c.want) {
			t.Errorf("%s with %s: %q", c.model, c.override, got)
		}
	}
}

func TestStockFollowsTheHitRatios(t *testing.T) {
	const draws = 2000
	n, random, held := small(t, topo.Che, "nodes.a.cache.warm=true"), rand.New(rand.NewPCG(1, 1)), make([]float64, 3)
	for range draws {
		stock := n.Stocks(func(topo.NodeID) *rand.Rand { return random })[1]
		if len(stock) != 25 {
			t.Fatal(stock)
		}
		for _, s := range stock {
			if i := slices.Index([]int{3, 15, 60}, int(s.Item)); i >= 0 {
				held[i] += 1.0 / draws
			}
		}
	}
	within(t, "held", held, []float64{1 - n.Miss(1, 0, 3), 1 - n.Miss(1, 0, 15), 1 - n.Miss(1, 0, 60)}, 0.03)
}
