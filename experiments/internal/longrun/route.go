package longrun

import (
	"cmp"
	"math"
	"slices"

	"github.com/ccnemu/ccnemu/experiments/internal/model"
	"github.com/ccnemu/ccnemu/topo"
)

// A route is the downloads that take the same paths, in the same shares, under one control.
type route struct {
	paths  []path
	window window
	sizes  []size
	rate   float64 // downloads a second
	chunks float64 // a second
	frames model.Frames

	legs      []leg   // the slowest first
	rival     *leg    // the slowest of those that have no path in common with the first; nil unless the route splits
	roundTrip float64 // the mean, on empty links
	perChunk  float64 // the seconds that the slowest port takes for each chunk of a download

	// What other downloads add. A later turn is one at the bottleneck.
	bottleneck *leg
	firstWait  float64
	laterWait  Estimate
	// furtherFIFOs is what a later turn waits in FIFO queues beyond the bottleneck's. A fluid knows no such queues.
	furtherFIFOs float64
}

// A path is where some of a route's chunks come from.
type path struct {
	ports     []topo.PortID // that Interests take
	share     float64
	roundTrip float64
}

// A size is the downloads of about one length.
type size struct{ chunks, rate float64 }

// A leg is a route's use of one port, by its Interests or by its Data.
type leg struct {
	*port
	share float64 // of the route's chunks
	frame float64 // bytes
}

// perChunk returns the seconds that the port works for each chunk of a download.
func (l *leg) perChunk() float64 { return l.share * l.frame / l.capacity }

func newRoute(paths [][]topo.PortID, w window) *route {
	r := &route{window: w}
	for _, ports := range paths {
		r.paths = append(r.paths, path{ports: ports})
	}
	return r
}

// sizeClass keeps small sizes apart, and joins large ones that differ by less than a tenth.
func sizeClass(chunks float64) int {
	const exact, ratio = 16, 1.1
	if chunks <= exact {
		return int(math.Round(chunks))
	}
	return exact + 1 + int(math.Log(chunks/exact)/math.Log(ratio))
}

// add counts downloads of a sample in. Where the route has several paths, their chunks come in proportion to shares.
// Until finish, the means are kept as sums.
func (r *route) add(sample model.Sample, rate float64, shares []float64) {
	chunks := rate * sample.Chunks
	class := 0
	if sample.Varies {
		class = sizeClass(sample.Chunks)
	}
	for len(r.sizes) <= class {
		r.sizes = append(r.sizes, size{})
	}
	r.sizes[class].rate += rate
	r.sizes[class].chunks += chunks
	r.rate += rate
	r.chunks += chunks
	r.frames.Interest += chunks * sample.Frames.Interest
	r.frames.Data += chunks * sample.Frames.Data
	if len(r.paths) == 1 {
		r.paths[0].share += chunks
		return
	}
	total := 0.0
	for _, share := range shares {
		total += share
	}
	for i, share := range shares {
		r.paths[i].share += chunks * share / total
	}
}

// finish turns the sums into means, and works out what the route needs of each port.
func (r *route) finish(ports []port) {
	if r.rate == 0 {
		r.laterWait = unknown()
		return
	}
	r.sizes = slices.DeleteFunc(r.sizes, func(s size) bool { return s.rate == 0 })
	for i := range r.sizes {
		r.sizes[i].chunks /= r.sizes[i].rate
	}
	r.frames.Interest /= r.chunks
	r.frames.Data /= r.chunks
	r.paths = slices.DeleteFunc(r.paths, func(p path) bool { return p.share == 0 })
	for i := range r.paths {
		p := &r.paths[i]
		p.share /= r.chunks
		for _, id := range p.ports {
			there, back := &ports[id], &ports[id.Reverse()]
			r.addLeg(there, p.share, r.frames.Interest)
			r.addLeg(back, p.share, r.frames.Data)
			p.roundTrip += there.delay + r.frames.Interest/there.capacity + back.delay + r.frames.Data/back.capacity
		}
		r.roundTrip += p.share * p.roundTrip
	}
	slices.SortStableFunc(r.paths, func(a, b path) int { return cmp.Compare(a.roundTrip, b.roundTrip) })
	slices.SortStableFunc(r.legs, func(a, b leg) int { return cmp.Compare(b.perChunk(), a.perChunk()) })
	if len(r.legs) > 0 {
		r.perChunk, r.rival = r.legs[0].perChunk(), r.findRival()
	}
}

func (r *route) addLeg(p *port, share, frame float64) {
	i := slices.IndexFunc(r.legs, func(l leg) bool { return l.port == p })
	if i < 0 {
		r.legs = append(r.legs, leg{port: p, share: share, frame: frame})
		return
	}
	r.legs[i].share += share
}

// time returns the mean time of a download of some chunks.
func (r *route) time(chunks float64) Estimate {
	if r.rate == 0 {
		return unknown()
	}
	if len(r.legs) == 0 {
		return Estimate{}
	}
	e := Estimate{Seconds: r.alone(chunks) + r.firstWait}
	e.add(r.turns(r.bottleneck, chunks)-1, r.laterWait)
	return e
}

// alone returns the seconds that a download takes on empty links.
func (r *route) alone(chunks float64) float64 {
	return r.longestRoundTrip(chunks) + r.window.afterFirst(chunks, r.roundTrip, r.perChunk, r.frames.Data) + r.imbalance(chunks)
}

// turns returns how often a download waits at a port.
func (r *route) turns(l *leg, chunks float64) float64 {
	each := max(1, l.share*chunks)
	if l.quantum > 0 {
		const rounding = 1e-6
		return min(each, math.Ceil(each*l.frame/l.quantum-rounding))
	}
	return min(each, r.window.rounds(chunks))
}
