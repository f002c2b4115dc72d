//go:build linux

package daemon

import (
	"bytes"
	"runtime"
	"runtime/pprof"
	"time"
)

// profiler takes a CPU profile of the process.
type profiler struct {
	output  *bytes.Buffer // nil unless it runs
	yieldAt Instant
}

func (p *profiler) start() error {
	p.stop()
	p.output = new(bytes.Buffer)
	return pprof.StartCPUProfile(p.output)
}

// yield lets the runtime's goroutine collect the samples. The loop gives it no other chance.
func (p *profiler) yield() {
	const every = Instant(100 * time.Millisecond)
	if p.output != nil && Now() > p.yieldAt {
		p.yieldAt = Now() + every
		runtime.Gosched()
	}
}

// stop returns the profile, or nil if none was being taken.
func (p *profiler) stop() []byte {
	output := p.output
	if output == nil {
		return nil
	}
	pprof.StopCPUProfile()
	p.output = nil
	return output.Bytes()
}
