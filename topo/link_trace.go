package topo

import (
	"cmp"
	"fmt"
	"sync"
	"time"

	"github.com/ccnemu/ccnemu/internal/capacity"
	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

// linkTrace is a file that a direction of a link follows.
//
// Behind a FIFO queue, its rates become a curve, which the engines follow exactly. Its delays and losses
// become events. So do its rates behind any other queue, which needs the kernel's own rate limiter.
type linkTrace struct {
	source linkTraceSource
	text   string          // of the file, to keep with results
	curve  *capacity.Curve // nil if it has no rates
	steps  []traceStep     // nil for Mahimahi's format
	waits  sync.Map        // of longestWait, by bytes
}

// linkTraceSource is the value of a link's key trace.
type linkTraceSource struct {
	path                          string
	timeUnit, rateUnit, delayUnit string // of bare numbers
}

// traceStep is a row of a table. What it leaves out stays as it was.
type traceStep struct {
	at    time.Duration
	line  int
	rate  *Rate // zero is an outage
	delay *time.Duration
	loss  *float64
}

// Curve returns what the direction can carry over time, or nil unless it follows a trace of rates behind a FIFO queue. Rate is then the mean.
func (d *Direction) Curve() *capacity.Curve {
	if d.trace == nil || d.Queue.Kind != FIFO {
		return nil
	}
	return d.trace.curve
}

// longestWait returns how long a queue of so many bytes takes to empty in the slowest part of the curve.
func (t *linkTrace) longestWait(bytes Bytes) time.Duration {
	known, _ := t.waits.Load(bytes)
	wait, found := known.(time.Duration)
	if !found {
		wait = t.curve.Longest(int64(bytes))
		t.waits.Store(bytes, wait)
	}
	return wait
}

func timeUnit() codec[string] { return choice("s", "ms", "us", "ns") }

func rateUnit() codec[string] { return choice("bit", "kbit", "Mbit", "Gbit") }

// linkTraceCodec reads a file's path, a mapping with that and units, or the word none.
func (b *binding) linkTraceCodec() codec[*linkTrace] {
	const none = "none"
	sources := record("a link's trace", zero[linkTraceSource], func(t *linkTraceSource) []field {
		return []field{
			b.path().field("file", &t.path).require("lte.down"),
			timeUnit().field("time_unit", &t.timeUnit).when(t.timeUnit != ""),
			rateUnit().field("rate_unit", &t.rateUnit).when(t.rateUnit != ""),
			timeUnit().field("delay_unit", &t.delayUnit).when(t.delayUnit != ""),
		}
	}, nil)
	return codec[*linkTrace]{
		shape: anyShape(text().shape, sources.shape),
		read: func(n *doc.Node) (*linkTrace, error) {
			if n.Kind == doc.Scalar && n.Text == none {
				return nil, nil
			}
			source, err := sources.read(asFile(n))
			if err != nil {
				return nil, err
			}
			if b.linkTraces[source] == nil {
				b.linkTraces[source], err = b.readLinkTrace(source)
			}
			return b.linkTraces[source], err
		},
		write: func(t *linkTrace) *doc.Node {
			if t == nil {
				return doc.Text(none)
			}
			source := t.source
			source.path = cmp.Or(b.fileNames[t], source.path)
			if source == (linkTraceSource{path: source.path}) {
				return doc.Text(source.path)
			}
			return sources.write(source)
		},
	}
}

// asFile takes a single value for a mapping with the key file alone.
func asFile(n *doc.Node) *doc.Node {
	if n.Kind == doc.Map {
		return n
	}
	return &doc.Node{Kind: doc.Map, Pos: n.Pos, Pairs: []doc.Pair{{Key: "file", Pos: n.Pos, Value: n}}}
}

// changeOf returns what a row does to a direction.
func (step traceStep) changeOf(d *Direction) change {
	c := change{delay: step.delay}
	if d.Curve() == nil {
		c.rate = step.rate
	}
	if step.loss != nil {
		c.loss = &loss{*step.loss, d.Burst}
	}
	return c
}

// startLinkTraces gives each direction with a trace the settings of its start.
func (s *Scenario) startLinkTraces() error {
	for p := range s.NumPorts() {
		d := &s.Links[p.link()].Dir[p&1]
		t := d.trace
		if t == nil {
			continue
		}
		if err := t.checkQueue(d.Queue); err != nil {
			return doc.Errorf(s.places[p.link()], "%v", err)
		}
		if len(t.steps) > 0 {
			t.steps[0].changeOf(d).apply(d)
		}
		if curve := d.Curve(); curve != nil {
			d.Rate = Rate(curve.Mean() + 0.5)
		}
	}
	return nil
}

func (t *linkTrace) checkQueue(q Queue) error {
	if q.Kind == FIFO {
		return nil
	}
	if t.steps == nil {
		return fmt.Errorf("Mahimahi's trace %s needs a fifo queue, and this one is %s; use that, or a table of times and rates", t.source.path, q.Kind) //nolint:staticcheck // a name
	}
	for _, step := range t.steps {
		if step.rate != nil && *step.rate < minRate {
			return fmt.Errorf("line %d of %s has a rate below %s, which only a fifo queue can follow; use that queue, or raise the rate", step.line, t.source.path, minRate)
		}
	}
	return nil
}

// addTraceEvents adds an event for each later row of a trace that changes something.
func (s *Scenario) addTraceEvents() error {
	const mostEvents = 1_000_000
	var events []Event
	for p := range s.NumPorts() {
		d, link := s.Direction(p), p.link()
		if d.trace == nil {
			continue
		}
		for _, step := range d.trace.steps {
			before, c := d, step.changeOf(&d)
			c.apply(&d)
			if d.equal(before) {
				continue
			}
			err := s.checkDirection(d)
			if len(events) == mostEvents {
				err = fmt.Errorf("the links' traces make more than %d changes together; take a part of them, or a coarser one", mostEvents)
			}
			if err != nil {
				return placed(doc.Pos{Source: d.trace.source.path, Line: step.line}, "", err)
			}
			events = append(events, Event{At: step.at, subject: []NodeID{s.From(p), s.To(p)}, link: &link, traced: true, change: [2]change{c}})
		}
	}
	s.Events = append(s.Events, events...)
	return nil
}
