package analysis

import (
	"math"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/experiments/internal/model"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// Meters sums up the samples of a run's flows as they come.
type Meters struct {
	flows map[nodes.Flow]*meter
	// interval is the length of a row of flow_rates.csv.
	interval time.Duration
	measured span
	// common is the part of that in which all flows so far run.
	common span
	splits bool // some route does
}

// meter is what one flow has received.
type meter struct {
	job       emu.Job
	status    nodes.Status
	end       time.Duration // of its last sample
	measured  nodes.Result  // the sums of the measured time, without parts
	total     amount        // in the measured time
	hops      int64         // summed over the measured chunks
	intervals map[int]*amount
	stretches []stretch
	common    amount // in the time in which all flows ran
}

// span is a stretch of a run, in seconds.
type span struct{ from, until float64 }

func (s span) length() float64 { return max(0, s.until-s.from) }

func (s span) contains(moment float64) bool { return moment >= s.from && moment < s.until }

func (s span) within(other span) span {
	return span{max(s.from, other.from), min(s.until, other.until)}
}

// amount is the bytes that a flow got in a span, and those of its max-min rate.
type amount struct {
	span
	bytes, modelBytes float64
}

// extend adds a span that follows the earlier ones.
func (a *amount) extend(s span, bytes float64) {
	if a.until == 0 {
		a.from = s.from
	}
	a.until = s.until
	a.bytes += bytes
}

// stretch is a time in which a flow's Data came by one mix of routes.
type stretch struct {
	from   time.Duration
	parts  []nodes.Part
	chunks float64
}

// NewMeters returns the meters of a run that has not started.
func (p *Prediction) NewMeters() *Meters {
	const intervals = 120
	s := p.s
	length := s.Run.Duration
	for _, c := range s.Consumers {
		for _, f := range c.Flows {
			length = max(length, f.Stop)
		}
	}
	measured := span{s.Run.Warmup.Seconds(), s.Run.MeasuredUntil(topo.Never).Seconds()}
	return &Meters{
		flows: map[nodes.Flow]*meter{}, interval: max(s.Run.Sample, (length / intervals).Round(s.Run.Sample)),
		measured: measured, common: measured, splits: model.Splits(p.routes),
	}
}

// Schedule tells of a flow before it starts.
func (m *Meters) Schedule(job emu.Job) {
	m.flows[job.Flow] = &meter{job: job, status: nodes.Unfinished, end: job.Start, intervals: map[int]*amount{}}
	life := span{job.Start.Seconds(), job.Stop.Seconds()}
	if life.within(m.measured).length() > 0 {
		m.common = m.common.within(life)
	}
}

// Finish tells how a flow has ended.
func (m *Meters) Finish(r *nodes.Result) { m.flows[r.Flow].status = r.Status }

// Add takes a flow's samples in order. It returns the bytes of the sample's Data frames.
func (m *Meters) Add(sample *nodes.FlowSample) (bytes float64) {
	f, gain := m.flows[sample.Gain.Flow], &sample.Gain
	var hops int64
	for _, part := range gain.Parts {
		bytes += float64(part.DataBytes)
		hops += int64(part.Trace.Hops) * int64(part.Chunks)
	}
	covered := span{sample.From.Seconds(), sample.Until.Seconds()}
	f.end = sample.Until
	f.addRoutes(sample, m.splits)
	number := int(sample.From / m.interval)
	if f.intervals[number] == nil {
		f.intervals[number] = &amount{}
	}
	f.intervals[number].extend(covered, bytes)
	if !m.measured.contains(covered.from) {
		return bytes
	}
	f.total.extend(covered, bytes)
	f.hops += hops
	f.addCounts(gain)
	if f.common.from < m.common.from { // another flow has started since
		f.common = amount{}
	}
	// A sample of the kernel ends a moment after its time, so its middle decides.
	if covered.from >= m.common.from && m.common.contains((covered.from+covered.until)/2) {
		f.common.extend(covered, bytes)
	}
	return bytes
}

func (f *meter) addCounts(gain *nodes.Result) {
	sum := &f.measured
	sum.Chunks += gain.Chunks
	sum.Payload += gain.Payload
	sum.Retransmissions += gain.Retransmissions
	sum.WindowSum += gain.WindowSum
	sum.RoundTrips += gain.RoundTrips
	sum.RoundTripSum += gain.RoundTripSum
	sum.Marked += gain.Marked
}

// addRoutes adds a sample to the flow's last stretch, or begins another with it.
func (f *meter) addRoutes(sample *nodes.FlowSample, routesSplit bool) {
	var next stretch
	for _, part := range sample.Gain.Parts {
		// A cache answers only a flow's repeats, with Data that has come the whole way before.
		if !part.Trace.Cached {
			next.add(part)
		}
	}
	if next.chunks == 0 {
		return
	}
	if len(f.stretches) == 0 || f.stretches[len(f.stretches)-1].differs(&next, routesSplit) {
		f.stretches = append(f.stretches, stretch{from: sample.From})
	}
	for _, part := range next.parts {
		f.stretches[len(f.stretches)-1].add(part)
	}
}

func (s *stretch) find(like *nodes.Part) int {
	return slices.IndexFunc(s.parts, func(part nodes.Part) bool { return part.Trace == like.Trace })
}

func (s *stretch) add(part nodes.Part) {
	s.chunks += float64(part.Chunks)
	i := s.find(&part)
	if i < 0 {
		s.parts = append(s.parts, part)
		return
	}
	s.parts[i].Chunks += part.Chunks
	s.parts[i].DataBytes += part.DataBytes
	s.parts[i].InterestBytes += part.InterestBytes
}

// share returns the share of the chunks that came by a part's route.
func (s *stretch) share(like *nodes.Part) float64 {
	i := s.find(like)
	if i < 0 {
		return 0
	}
	return float64(s.parts[i].Chunks) / s.chunks
}

// differs reports whether some route's share of the next chunks is another. Where routes split, chance must not explain that.
func (s *stretch) differs(next *stretch, routesSplit bool) bool {
	const fewestChunks, leastChange, standardErrors = 50, 0.1, 3
	if routesSplit && s.chunks < fewestChunks {
		return false
	}
	for _, part := range slices.Concat(s.parts, next.parts) {
		share, allowed := s.share(&part), 0.0
		if routesSplit {
			allowed = leastChange + standardErrors*math.Sqrt(share*(1-share)/next.chunks)
		}
		if math.Abs(next.share(&part)-share) > allowed {
			return true
		}
	}
	return false
}

// addModel adds a time at a max-min rate, in bytes a second.
func (m *Meters) addModel(f *meter, during span, rate float64) {
	f.total.addModel(during, rate)
	f.common.addModel(during, rate)
	// An interval of the kernel ends a moment after its time, so the one before may reach in.
	first := int(during.from/m.interval.Seconds()) - 1
	for number := first; float64(number)*m.interval.Seconds() <= during.until; number++ {
		if interval := f.intervals[number]; interval != nil {
			interval.addModel(during, rate)
		}
	}
}

func (a *amount) addModel(during span, rate float64) {
	if seconds := during.within(a.span).length(); seconds > 0 {
		a.modelBytes += rate * seconds
	}
}
