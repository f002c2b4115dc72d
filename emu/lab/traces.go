//go:build linux

package lab

import (
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/bpf"
	"github.com/ccnemu/ccnemu/internal/capacity"
	"github.com/ccnemu/ccnemu/nodes/daemon"
	"github.com/ccnemu/ccnemu/topo"
)

// traceLayout says where the links' traces lie among the points that the eBPF programs have.
type traceLayout struct {
	scenario *topo.Scenario
	byPort   map[topo.PortID]bpf.Trace
	firsts   map[*capacity.Curve]uint32 // ports with one trace share its points
	points   uint32
}

func layTracesOut(s *topo.Scenario) *traceLayout {
	t := &traceLayout{scenario: s, byPort: map[topo.PortID]bpf.Trace{}, firsts: map[*capacity.Curve]uint32{}}
	for p := range s.NumPorts() {
		d := s.Direction(p)
		curve := d.Curve()
		if curve == nil {
			continue
		}
		if _, known := t.firsts[curve]; !known {
			t.firsts[curve] = t.points
			t.points += uint32(len(curve.Points))
		}
		t.byPort[p] = bpf.Trace{
			First: t.firsts[curve], Points: uint32(len(curve.Points)), Loop: uint32(curve.Loop),
			Ring: t.points, LimitFrames: uint32(d.Queue.Limit.Packets), LimitBytes: uint32(d.Queue.Limit.Bytes),
		}
		t.points += uint32(d.Queue.Limit.Packets)
	}
	return t
}

func (l *Lab) traceLayout() *traceLayout {
	l.tracesMu.Lock()
	defer l.tracesMu.Unlock()
	if l.traces == nil || l.traces.scenario != l.Scenario() {
		l.traces = layTracesOut(l.Scenario())
	}
	return l.traces
}

// storeTraces gives the eBPF programs the links' traces at the scenario's speed, and lets them begin.
func (l *Lab) storeTraces() error {
	for curve, first := range l.traceLayout().firsts {
		points := slices.Clone(curve.Points)
		for i := range points {
			points[i].At = l.wall(points[i].At)
		}
		if err := l.links.SetPoints(first, points); err != nil {
			return err
		}
	}
	return l.links.StartTraces(time.Duration(daemon.Now()))
}

// waitingBytes returns what is in the queue of each port that follows a trace.
func (l *Lab) waitingBytes(counters []bpf.Counters) map[topo.PortID]uint64 {
	s, now := l.Scenario(), time.Duration(daemon.Now())
	waiting := map[topo.PortID]uint64{}
	for p := range l.traceLayout().byPort {
		c, d := &counters[p], s.Direction(p)
		passed := uint64(d.Curve().Before(scale(now-c.Epoch, s.Run.Speed)))
		waiting[p] = c.UsedBytes - min(c.UsedBytes, passed)
	}
	return waiting
}
