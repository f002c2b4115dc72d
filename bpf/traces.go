//go:build linux

package bpf

import (
	"fmt"
	"time"

	"github.com/ccnemu/ccnemu/internal/capacity"
)

// Trace says where a port's curve lies among the points of a lab, and limits its queue. curve.h describes both.
type Trace struct {
	First, Points, Loop uint32
	// A queue that is limited by frames needs as many points of its own, from Ring on.
	Ring, LimitFrames uint32
	LimitBytes        uint32
}

// SetPoints stores the points of a curve, in wall time, from a place on.
func (l *Links) SetPoints(first uint32, points []capacity.Point) error {
	keys, values := make([]uint32, len(points)), make([]linkPoint, len(points))
	for i, p := range points {
		keys[i], values[i] = first+uint32(i), linkPoint{At: uint64(p.At), Bytes: uint64(p.Bytes)}
	}
	if _, err := l.objects.CcnPoints.BatchUpdate(keys, values, nil); err != nil {
		return fmt.Errorf("give eBPF a link's trace: %w", err)
	}
	return nil
}

// StartTraces lets every trace begin at a time on CLOCK_MONOTONIC, with an empty queue.
func (l *Links) StartTraces(epoch time.Duration) error {
	return l.changeWindow(func(w *linkWindow) { w.Epoch = uint64(epoch) })
}
