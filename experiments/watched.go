package experiments

import (
	"time"

	"github.com/ccnemu/ccnemu/experiments/internal/fidelity"
	"github.com/ccnemu/ccnemu/experiments/internal/report"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// Layout returns where the figures put each node of a scenario: x and y from the top left, within about 400 by 340.
func Layout(s *topo.Scenario) [][2]float64 {
	return report.Topology(s, "", make([]float64, s.NumPorts()), make([]float64, len(s.Nodes))).Places()
}

// FaultsSoFar returns the reasons for which a kernel run would fail its verdict if it ended after some wall time.
// It has only the checks of the nodes' own health.
func FaultsSoFar(s *topo.Scenario, health []nodes.Health, wall time.Duration) []string {
	return fidelity.SoFar(s, health, wall)
}
