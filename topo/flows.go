package topo

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

// Flow is an endless download of content that nobody else asks for.
type Flow struct {
	Start time.Duration
	Stop  time.Duration // zero stands for the run's duration
}

// maxFlows bounds a scenario's flows, since each is sampled all through the run.
const maxFlows = 10_000

// flowsCodec reads a list of flows, or the number of flows that last the whole run.
func flowsCodec() codec[[]Flow] {
	count := whole[int64](1, maxFlows)
	list := listOf(record("a flow", zero[Flow], func(f *Flow) []field {
		return []field{
			duration().field("start", &f.Start),
			duration().field("stop", &f.Stop).when(f.Stop > 0),
		}
	}, finishFlow))
	return codec[[]Flow]{
		shape: anyShape(count.shape, list.shape),
		write: list.write,
		read: func(n *doc.Node) ([]Flow, error) {
			if n.Kind != doc.Scalar {
				return list.read(n)
			}
			flows, err := count.read(n)
			return make([]Flow, flows), err
		},
	}
}

func finishFlow(f *Flow, n *doc.Node) error {
	if n.Get("stop") != nil && f.Stop <= f.Start {
		return doc.Errorf(n.Place("stop"), "this flow stops no later than it starts; stop is a time of the run, so write one after %s", formatDuration(f.Start))
	}
	return nil
}

// checkFlows checks the flows of all consumers against the run and the catalogs.
func (s *Scenario) checkFlows(root *doc.Node) error {
	var errs []error
	total := 0
	for i := range s.Consumers {
		c := &s.Consumers[i]
		if len(c.Flows) == 0 {
			continue
		}
		n := entry(root, "consumers", i)
		total += len(c.At) * len(c.Flows)
		if total > maxFlows {
			return doc.Errorf(n.Place("flows"), "these make %d flows at all nodes together; use at most %d", total, maxFlows)
		}
		errs = append(errs, s.checkFlowTimes(c, n.Get("flows")), s.checkFlowSources(c, n))
	}
	return errors.Join(errs...)
}

// checkFlowTimes reports the first flow of a consumer that does not fit the run.
func (s *Scenario) checkFlowTimes(c *Consumer, list *doc.Node) error {
	duration := s.Run.Duration
	for i, f := range c.Flows {
		n := element(list, i)
		switch {
		case duration == 0 && f.Stop == 0:
			return doc.Errorf(n.Pos, "this flow never ends; give it a stop, or add run: {duration: 60s}")
		case duration > 0 && f.Start >= duration:
			return doc.Errorf(n.Place("start"), "this flow starts when run.duration, %s, is over; start it earlier or raise the duration", formatDuration(duration))
		case f.Stop > cmp.Or(duration, Never):
			return doc.Errorf(n.Place("stop"), "this flow stops after run.duration, %s; stop it earlier or raise the duration", formatDuration(duration))
		}
	}
	return nil
}

// checkFlowSources makes sure that a consumer's flows cross a link to a producer of our own.
func (s *Scenario) checkFlowSources(c *Consumer, n *doc.Node) error {
	catalog := &s.Catalogs[c.Catalog]
	repositories := slices.Clone(catalog.At)
	for _, e := range s.Events {
		if e.move != nil && e.move.catalog == c.Catalog {
			repositories = append(repositories, e.move.to...)
		}
	}
	for _, id := range repositories {
		name := s.Nodes[id].Name
		if slices.Contains(c.At, id) {
			return doc.Errorf(n.Place("at"), "%q serves %s itself, so no link would limit its flows; put them at another node", name, catalog.Prefix)
		}
		if s.Nodes[id].External != 0 {
			return doc.Errorf(n.Place("flows"), "another program serves %s at %q, and it has no endless content; list downloads in place of flows", catalog.Prefix, name)
		}
	}
	return nil
}
