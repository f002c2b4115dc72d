// Command myemu is ccnemu with one more congestion control, after TCP Vegas.
package main

import (
	"time"

	"github.com/ccnemu/ccnemu"
	"github.com/ccnemu/ccnemu/extend"
)

type params struct {
	Queued float64 `min:"1" max:"1000"` // Data that a download aims to keep in queues
}

type vegas struct {
	params
	window float64
	base   time.Duration // the shortest round trip
}

func (v *vegas) Window() float64 { return v.window }

func (v *vegas) OnData(d extend.Data) {
	if d.Repeated || d.RoundTrip == 0 {
		return
	}
	v.base = min(v.base, d.RoundTrip)
	if queued := v.window * float64(d.RoundTrip-v.base) / float64(d.RoundTrip); queued < v.Queued {
		v.window += 1 / v.window
	} else {
		v.window = max(2, v.window-1/v.window)
	}
}

func (v *vegas) OnLoss(extend.Loss) { v.window = max(2, v.window/2) }

func main() {
	extend.RegisterControl("vegas", params{Queued: 3}, func(p params, _ extend.Download) extend.Control {
		return &vegas{params: p, window: 2, base: time.Hour}
	})
	ccnemu.Main()
}
