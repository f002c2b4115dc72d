package forwarder

import (
	"fmt"
	"time"

	"github.com/ccnemu/ccnemu/extend"
)

// choose asks a route's extend.Strategy for the next hop. It returns nil if there is none.
func (f *Forwarder) choose(now time.Duration, i *request, repeated bool) *nextHop {
	route := i.route
	offered := f.shown.offer(route, i.barred)
	if len(offered) == 0 {
		return nil
	}
	if route.chooser == nil {
		route.chooser = route.strategy.newChooser(f.describePrefix(route))
	}
	choice := route.chooser.Choose(f.show(now, i, repeated), offered)
	if choice >= len(offered) {
		panic(fmt.Sprintf("strategy %s chose hop %d of %d", route.strategy.kind, choice, len(offered)))
	} else if choice < 0 {
		return nil
	}
	hop := f.shown.hops[choice]
	hop.chooser = route.chooser
	return hop
}

// tell gives the strategy that chose a hop, if a registered one did, the outcome of an Interest.
func (h *nextHop) tell(now, sentAt time.Duration, answered bool) {
	if h.chooser != nil {
		h.chooser.OnOutcome(extend.Outcome{Now: now, Face: extend.Face(h.face), Answered: answered, Waited: now - sentAt})
	}
}
