package analysis

import (
	"cmp"
	"slices"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/topo"
)

// occupancy tells how busy the downloads kept a port. It takes each download's bytes as spread evenly over its time.
type occupancy []rateStep

// rateStep is a moment at which the downloads' rate on a port, or its capacity, changes.
type rateStep struct {
	at                 float64
	rate, capacity     float64 // bytes a second from then on
	carried, carriable float64 // bytes until then
}

// occupancies returns one for each port.
func occupancies(s *topo.Scenario, downloads []emu.Download, fluids []fluid) []occupancy {
	// The steps first hold differences, which are summed up at the end.
	capacity, changes := capacities(s)
	ports := make([]occupancy, len(capacity))
	for p := range ports {
		ports[p] = occupancy{{capacity: capacity[p]}}
	}
	for _, c := range changes {
		ports[c.Port] = append(ports[c.Port], rateStep{at: c.At, capacity: c.Capacity - capacity[c.Port]})
		capacity[c.Port] = c.Capacity
	}
	for i := range downloads {
		start, took := fluids[i].Start, seconds(&downloads[i])
		for p, bytes := range fluids[i].bytesByPort {
			if took > 0 {
				ports[p] = append(ports[p], rateStep{at: start, rate: bytes / took}, rateStep{at: start + took, rate: -bytes / took})
			}
		}
	}
	for _, steps := range ports {
		slices.SortStableFunc(steps, func(a, b rateStep) int { return cmp.Compare(a.at, b.at) })
		for i := 1; i < len(steps); i++ {
			change := steps[i]
			steps[i] = steps[i-1].until(change.at)
			steps[i].rate += change.rate
			steps[i].capacity += change.capacity
		}
	}
	return ports
}

// until returns the state at a later moment, if nothing changes before.
func (s rateStep) until(at float64) rateStep {
	s.carried += s.rate * (at - s.at)
	s.carriable += s.capacity * (at - s.at)
	s.at = at
	return s
}

func (o occupancy) stateAt(at float64) rateStep {
	after, _ := slices.BinarySearchFunc(o, at, func(s rateStep, at float64) int { return cmp.Compare(s.at, at) })
	return o[max(0, after-1)].until(at)
}

// between returns the share of its capacity that the port carried between two moments.
func (o occupancy) between(from, until float64) float64 {
	first, last := o.stateAt(from), o.stateAt(until)
	return (last.carried - first.carried) / (last.carriable - first.carriable)
}
