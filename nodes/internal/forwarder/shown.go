package forwarder

import (
	"time"

	"github.com/ccnemu/ccnemu/extend"
	"github.com/ccnemu/ccnemu/nodes/internal/host"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// shown holds what extensions are given, so that none of it is allocated.
type shown struct {
	name    wire.ShownName
	header  host.Header // of the packet in hand
	copy    host.Header // of one copy of a Data
	offered []extend.NextHop
	hops    []*nextHop // beside offered
	pending pending
}

// shownFace shows an application's face as that of the node's own consumers, since extensions know only links beside that.
func shownFace(face wire.Face) extend.Face {
	if isApplication(face) {
		face = Local
	}
	return extend.Face(face)
}

// show describes an Interest to an extension.
func (f *Forwarder) show(now time.Duration, i *request, repeated bool) extend.Interest {
	return extend.Interest{
		Now: now, Name: f.shown.name.Show(f.codec, i.Name), Download: uint32(i.Flow &^ wire.Unmeasured), Repeated: repeated,
		From: shownFace(i.from), Header: f.shown.header.Open(&i.leaving), Waypoints: int(i.leaving.Detour.Passed),
	}
}

// offer lists a route's next hops, but for one face.
func (s *shown) offer(route *fibEntry, barred wire.Face) []extend.NextHop {
	s.offered, s.hops = s.offered[:0], s.hops[:0]
	for _, h := range route.hopsBut(barred) {
		if h.face != barred {
			s.offered = append(s.offered, extend.NextHop{Face: extend.Face(h.face), Weight: h.weight, Pending: h.pending})
			s.hops = append(s.hops, h)
		}
	}
	return s.offered
}
