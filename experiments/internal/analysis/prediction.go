package analysis

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/experiments/internal/longrun"
	"github.com/ccnemu/ccnemu/experiments/internal/model"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// Prediction is what the models say of a scenario before it runs.
type Prediction struct {
	*model.Network
	// Optimum solves the multipath problem. It returns nil where no route splits.
	Optimum func() (*model.Optimum, error)
	// LongRun works out the mean delivery times of an endless run.
	LongRun func() *longrun.Prediction

	s      *topo.Scenario
	routes topo.Routes // the initial ones
	sizes  []nodes.Sizes
	name   topo.CacheModel
	// reference is solved by the renewal model, which covers every built-in policy and placement.
	reference func() *model.Network
	// distances holds the hops of the best route to a repository, by catalog and node.
	distances [][]int
	moves     []bool // by catalog
}

// Predict solves the models.
func Predict(s *topo.Scenario) *Prediction { return PredictWith(s, s.CacheModel) }

// PredictWith is Predict with another cache model than the scenario's.
func PredictWith(s *topo.Scenario, name topo.CacheModel) *Prediction {
	p := &Prediction{s: s, routes: s.InitialRoutes(), name: name}
	for c, table := range p.routes {
		hops := make([]int, len(table))
		for _, id := range s.UpstreamFirst(table) {
			if len(table[id]) > 0 {
				hops[id] = hops[s.To(table[id][0].Port)] + 1
			}
		}
		p.distances = append(p.distances, hops)
		p.moves = append(p.moves, s.Moves(topo.CatalogID(c)))
		p.sizes = append(p.sizes, emu.Sizes(s, topo.CatalogID(c)))
	}
	p.Network = model.NewNetwork(s, p.routes, p.sizes, name)
	p.reference = sync.OnceValue(func() *model.Network {
		if name == topo.Renewal {
			return p.Network
		}
		return model.NewNetwork(s, p.routes, p.sizes, topo.Renewal)
	})
	p.Optimum = sync.OnceValues(func() (*model.Optimum, error) {
		if !model.Splits(p.routes) {
			return nil, nil
		}
		return p.Network.Optimum()
	})
	p.LongRun = sync.OnceValue(p.solveLongRun)
	return p
}

// CacheModel returns the model that the caches were solved with.
func (p *Prediction) CacheModel() topo.CacheModel { return p.name }

// Overall sums up the caches.
func (p *Prediction) Overall() model.Overall { return p.Network.Overall(p.distances) }

// Distance returns the hops from a node to the nearest repository of any catalog, or -1 if it has no route.
func (p *Prediction) Distance(id topo.NodeID) int {
	nearest := -1
	for c, hops := range p.distances {
		if (hops[id] > 0 || slices.Contains(p.s.Catalogs[c].At, id)) && (nearest < 0 || hops[id] < nearest) {
			nearest = hops[id]
		}
	}
	return nearest
}

// Stock returns what each node's store starts with.
func (p *Prediction) Stock() func(topo.NodeID) []nodes.Stock {
	const stockStream = 1 << 44
	random := func(id topo.NodeID) *rand.Rand { return rand.New(rand.NewPCG(p.s.Run.Seed, stockStream|uint64(id))) }
	stocks := sync.OnceValue(func() [][]nodes.Stock { return p.reference().Stocks(random) })
	return func(id topo.NodeID) []nodes.Stock {
		if node := &p.s.Nodes[id]; !node.HasCache() || !node.Cache.Warm {
			return nil
		}
		return stocks()[id]
	}
}

// OptimalShare returns the share of a node's Interests for a catalog that should leave by a port, or NaN.
func (p *Prediction) OptimalShare(c topo.CatalogID, port topo.PortID) float64 {
	if optimum, _ := p.Optimum(); optimum != nil {
		for _, h := range optimum.Splits[c][p.s.From(port)] {
			if h.Port == port {
				return h.Weight
			}
		}
	}
	return math.NaN()
}

// Weigh gives the routes the optimal splits as weights, if a node forwards by
// weight and the scenario lists none.
func Weigh(s *topo.Scenario) error {
	isWeighted := func(p topo.PrefixStrategy) bool { return p.Strategy == topo.Weighted }
	weighs := func(n topo.Node) bool {
		return n.Strategy == topo.Weighted || slices.ContainsFunc(n.Strategies(), isWeighted)
	}
	if s.ListsRoutes() || !slices.ContainsFunc(s.Nodes, weighs) {
		return nil
	}
	optimum, err := Predict(s).Optimum()
	if err != nil {
		return fmt.Errorf("strategy weighted cannot have the optimal splits, because %w; list the routes with their weights, or use strategy balance", err)
	}
	if optimum != nil {
		s.SetRoutes(optimum.Splits)
	}
	return nil
}
