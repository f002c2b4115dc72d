package analysis

import (
	"github.com/ccnemu/ccnemu/experiments/internal/model"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// Pace estimates the frames that all links together carry in a scenario second:
// the Poisson arrivals on average, or else every listed download at once, without caches.
func (p *Prediction) Pace() float64 {
	s := p.s
	poisson := 0.0
	for port, rate := range p.FrameRate {
		poisson += rate / max(1, p.Load[port], p.Load[topo.PortID(port).Reverse()])
	}
	var demands []model.Demand
	var framesPerByte []float64
	routes := s.Routes(s.InitialState())
	for _, consumer := range s.Consumers {
		if len(consumer.Downloads) == 0 {
			continue
		}
		table := routes[consumer.Catalog]
		shares, order := model.Shares(s, table), s.UpstreamFirst(table)
		_, frame := p.sizes[consumer.Catalog].Frames(nodes.Item(consumer.Downloads[0].Item), 0)
		for _, id := range consumer.At {
			demand := model.Demand{Uses: model.DataUses(s, shares, order, id), Cap: float64(consumer.Control.Rate) / 8 * float64(len(consumer.Downloads))}
			hops := 0.0
			for _, u := range demand.Uses {
				hops += u.Share
			}
			if hops > 0 {
				demands, framesPerByte = append(demands, demand), append(framesPerByte, 2*hops/float64(frame))
			}
		}
	}
	capacity, _ := capacities(s)
	listed := 0.0
	for i, rate := range model.MaxMin(capacity, demands) {
		listed += rate * framesPerByte[i]
	}
	return max(poisson, listed)
}
