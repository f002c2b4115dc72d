package forwarder

import (
	"fmt"
	"time"

	"github.com/ccnemu/ccnemu/extend"
	"github.com/ccnemu/ccnemu/internal/registry"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// extension asks the strategies that a program has registered, one for each prefix.
type extension struct {
	create func(extend.Prefix) extend.Strategy

	// Scratch.
	offered []extend.NextHop
	hops    []*nextHop
	name    wire.Name
}

func bindExtension(c Config) (*extension, error) {
	create, err := registry.Bind[extend.Prefix, extend.Strategy](registry.Strategy, c.Strategy, c.StrategyParams)
	return &extension{create: create}, err
}

func (f *Forwarder) chooseByExtension(now time.Duration, from wire.Face, p *wire.Packet, route *fibEntry, repeated bool) *nextHop {
	x := f.extension
	x.offered, x.hops, x.name = x.offered[:0], x.hops[:0], p.Name
	for _, h := range route.hops {
		if h.face != from {
			x.offered, x.hops = append(x.offered, extend.NextHop{Face: extend.Face(h.face), Weight: h.weight, Pending: h.pending}), append(x.hops, h)
		}
	}
	if len(x.hops) == 0 {
		return nil
	}
	if route.strategy == nil {
		route.strategy = x.create(extend.Prefix{Name: route.prefix.String(), Faces: f.config.Faces, Random: f.random})
	}
	i := route.strategy.Choose(extend.Interest{Now: now, Name: &x.name, Download: uint32(p.Flow &^ wire.Unmeasured), Repeated: repeated}, x.offered)
	if i >= len(x.hops) {
		panic(fmt.Sprintf("strategy %s chose hop %d of %d", f.config.Strategy, i, len(x.hops)))
	} else if i < 0 {
		return nil
	}
	x.hops[i].strategy = route.strategy
	return x.hops[i]
}

// tell gives the strategy that chose a hop, if a registered one did, the outcome of an Interest.
func (h *nextHop) tell(now, sentAt time.Duration, answered bool) {
	if h.strategy != nil {
		h.strategy.OnOutcome(extend.Outcome{Now: now, Face: extend.Face(h.face), Answered: answered, Waited: now - sentAt})
	}
}
