package nodes

import (
	"cmp"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/consumer"
)

// FlowSample is what a flow has received between two moments. A flow's samples cover its life without a gap.
type FlowSample struct {
	From, Until time.Duration
	Window      float64 // at the end
	// Gain holds the differences of the flow's counts and sums. Its Parts are those that got a chunk.
	Gain Result
}

// flow is a download that lasts until a given time, and is measured by its rate.
type flow struct {
	*download
	stop      time.Duration
	sampledAt time.Duration
	sampledAs Result
}

// follow makes a download a flow.
func (n *Node) follow(now time.Duration, d *download, job Job) {
	if job.Version > 0 {
		d.NeverGiveUp()
	}
	d.flow = &flow{download: d, stop: job.Stop, sampledAt: now}
	n.flows = append(n.flows, d.flow)
	n.flowsDue = min(n.flowsDue, n.nextFlowSample(now), job.Stop)
}

// nextFlowSample returns the next multiple of the sampling interval, or an end of the measured time before that.
func (n *Node) nextFlowSample(now time.Duration) time.Duration {
	next := now.Truncate(n.config.Sample) + n.config.Sample
	for _, edge := range []time.Duration{n.config.Forwarding.Warmup, n.config.MeasureUntil} {
		if edge > now {
			next = min(next, edge)
		}
	}
	return next
}

// advanceFlows takes the samples that are due, and ends the flows whose time is up.
func (n *Node) advanceFlows(now time.Duration) {
	if now < n.flowsDue {
		return
	}
	n.flowsDue = Never
	var samples []FlowSample
	var over []*flow
	for _, f := range n.flows {
		if now >= f.stop {
			over = append(over, f)
			continue
		}
		if now >= n.nextFlowSample(f.sampledAt) {
			samples = append(samples, f.sample(now))
		}
		n.flowsDue = min(n.flowsDue, n.nextFlowSample(now), f.stop)
	}
	if len(samples) > 0 {
		n.driver.Sampled(Sample{At: now, Flows: samples})
	}
	for _, f := range over {
		f.End(now, consumer.Unfinished)
		n.finish(f.download)
	}
}

// endFlow takes the last sample of a flow that has ended.
func (n *Node) endFlow(f *flow) {
	n.flows = slices.DeleteFunc(n.flows, func(other *flow) bool { return other == f })
	end := max(f.Result().End, f.sampledAt)
	n.driver.Sampled(Sample{At: end, Flows: []FlowSample{f.sample(end)}})
}

func (f *flow) sample(now time.Duration) FlowSample {
	result := f.Result()
	s := FlowSample{From: f.sampledAt, Until: now, Window: f.Window(), Gain: consumer.Gain(result, &f.sampledAs)}
	f.sampledAt, f.sampledAs = now, *result
	f.sampledAs.Parts = slices.Clone(result.Parts)
	return s
}

// measures reports whether a moment lies in the measured time.
func (n *Node) measures(now time.Duration) bool {
	return now >= n.config.Forwarding.Warmup && now <= cmp.Or(n.config.MeasureUntil, Never)
}
