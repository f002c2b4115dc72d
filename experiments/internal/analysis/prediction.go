package analysis

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/experiments/internal/model"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// Prediction is what the models say of a scenario before it runs.
type Prediction struct {
	*model.Network
	// Optimum solves the multipath problem. It returns nil where no route splits.
	Optimum func() (*model.Optimum, error)

	s     *topo.Scenario
	sizes []nodes.Sizes
}

// Predict solves the models.
func Predict(s *topo.Scenario) *Prediction {
	p := &Prediction{s: s}
	for c := range s.Catalogs {
		p.sizes = append(p.sizes, emu.Sizes(s, topo.CatalogID(c)))
	}
	p.Network = model.NewNetwork(s, p.sizes)
	p.Optimum = sync.OnceValues(func() (*model.Optimum, error) {
		if !model.Splits(s.Routes(s.InitialState())) {
			return nil, nil
		}
		return p.Network.Optimum()
	})
	return p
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
	if s.ListsRoutes() || !slices.ContainsFunc(s.Nodes, func(n topo.Node) bool { return n.Strategy == topo.Weighted }) {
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
