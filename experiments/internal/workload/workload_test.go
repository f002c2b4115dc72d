package workload

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

func TestClassesFollowTheirLaw(t *testing.T) {
	const draws, classes = 200_000, 12
	for _, c := range []topo.Catalog{
		{Zipf: 0}, {Zipf: 0.5}, {Zipf: 1}, {Zipf: 1.7}, {Zipf: 6}, {Zipf: 100}, {Zipf: 1, Plateau: 5}, {Zipf: 3, Plateau: 2.5},
		{Popularity: []float64{0, 5, 1, 0, 0, 9, 1, 1, 1, 1, 3, 0}},
	} {
		c.Classes = classes
		weight := func(k int) float64 {
			if c.Popularity != nil {
				return c.Popularity[k-1]
			}
			return math.Pow(float64(k)+c.Plateau, -c.Zipf)
		}
		draw, random := classLaw(&c), rand.New(rand.NewPCG(1, 2))
		var counts [classes + 1]float64
		total := 0.0
		for range draws {
			counts[draw(random)]++
		}
		for k := 1; k <= classes; k++ {
			total += weight(k)
		}
		for k := 1; k <= classes; k++ {
			if want := draws * weight(k) / total; math.Abs(counts[k]-want) > 4.5*math.Sqrt(want)+1 {
				t.Errorf("%+v: class %d came %v times, want about %.0f", c, k, counts[k], want)
			}
		}
	}
}

func TestZipfReachesTheTailOfAHugeCatalog(t *testing.T) {
	const draws = 100_000
	z, random, beyond := newZipf(0.5, 0, 1e12), rand.New(rand.NewPCG(1, 2)), 0.0
	for range draws {
		if z.draw(random) > 0.25e12 { // the weights add up as √k
			beyond++
		}
	}
	if math.Abs(beyond/draws-0.5) > 0.01 {
		t.Errorf("%v of the draws lie beyond the first quarter, want half", beyond/draws)
	}
}

func jobs(t *testing.T, overrides ...string) []emu.Job {
	t.Helper()
	s, err := topo.Parse("t.yaml", []byte(`nodes: [a, b]
links: [{ends: [a, b]}]
catalogs: [{prefix: /v, at: b, items: 40, classes: 4, zipf: 0}]
consumers: [{at: [a, b], prefix: /v, arrivals: {poisson: 50}, downloads: [{item: 7, start: 5s}, {item: 8}]}]
run: {duration: 100s, warmup: 10s}`), overrides...)
	if err != nil {
		t.Fatal(err)
	}
	return slices.Collect(Jobs(s))
}

func TestArrivalsArePoissonAndInOrder(t *testing.T) {
	all := jobs(t)
	items, longGaps := map[topo.Item]bool{}, 0.0
	for i, job := range all {
		items[job.Item] = true
		if job.Flow&^nodes.Unmeasured != nodes.Flow(i+1) || (job.Flow&nodes.Unmeasured != 0) != (job.Start < 10*time.Second) || job.Start >= 100*time.Second {
			t.Fatalf("job %d is %+v", i, job)
		}
		if gap := job.Start - all[max(0, i-1)].Start; gap < 0 {
			t.Fatalf("job %d starts before the one before it", i)
		} else if gap > 10*time.Millisecond {
			longGaps++
		}
	}
	if n := float64(len(all)); math.Abs(n-10_004) > 400 || math.Abs(longGaps/n-1/math.E) > 0.02 || len(items) != 40 || all[1].Item != 8 {
		t.Errorf("%v jobs for %d items, %v of them after more than the mean gap", n, len(items), longGaps/n)
	}
}

func TestOnlyTheSeedChangesTheWorkload(t *testing.T) {
	if !slices.Equal(jobs(t), jobs(t, "run.speed=5", "links.0.rate=1Mbit", "consumers.0.control=raaqm")) || slices.Equal(jobs(t), jobs(t, "run.seed=2")) {
		t.Error("the workload does not follow the seed alone")
	}
}
