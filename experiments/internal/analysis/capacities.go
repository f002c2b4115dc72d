package analysis

import (
	"time"

	"github.com/ccnemu/ccnemu/experiments/internal/model"
	"github.com/ccnemu/ccnemu/topo"
)

// timeline gathers the changes of the ports' capacities.
type timeline struct {
	s       *topo.Scenario
	st      *topo.State
	rates   []float64 // by port: bytes a second while it works
	changes []model.CapacityChange
}

// capacities returns each port's bytes a second, and what the events and traces do to them in a run that ends at some time.
// A trace's bytes are spread evenly over short intervals. After the run, it has its mean rate.
func capacities(s *topo.Scenario, end time.Duration) (initial []float64, changes []model.CapacityChange) {
	const finest, mostIntervals = 10 * time.Millisecond, 1_000_000
	t := timeline{s: s, st: s.InitialState()}
	var traced []topo.PortID
	for p, d := range t.st.Dir {
		initial = append(initial, float64(d.Rate)/8)
		if d.Curve() != nil {
			traced = append(traced, topo.PortID(p))
		}
	}
	t.rates = append(t.rates, initial...)
	events := s.Events
	interval := max(finest, end/mostIntervals*time.Duration(len(traced)))
	for at := time.Duration(0); len(traced) > 0 && at < end+interval; at += interval {
		for ; len(events) > 0 && events[0].At <= at; events = events[1:] {
			t.apply(events[0])
		}
		for _, p := range traced {
			// A gap in a trace is no outage that a download could go round, so its rate stays above zero.
			const trickle = 1e-6
			t.rates[p] = max(trickle, float64(t.st.Dir[p].Curve().Between(at, at+interval))/interval.Seconds())
			if at >= end {
				t.rates[p] = initial[p]
			}
			t.add(at, p)
		}
	}
	for _, e := range events {
		t.apply(e)
	}
	return initial, t.changes
}

func (t *timeline) apply(e topo.Event) {
	for _, p := range t.s.Apply(t.st, e).Ports {
		if d := &t.st.Dir[p]; d.Curve() == nil {
			t.rates[p] = float64(d.Rate) / 8
		}
		t.add(e.At, p)
	}
}

func (t *timeline) add(at time.Duration, p topo.PortID) {
	change := model.CapacityChange{At: at.Seconds(), Port: p}
	if t.s.Carries(t.st, p) && t.st.Dir[p].Loss < 1 {
		change.Capacity = t.rates[p]
	}
	t.changes = append(t.changes, change)
}
