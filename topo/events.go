package topo

import (
	"cmp"
	"maps"
	"slices"
	"time"
)

// Event is a change to the network during a run, or a command to run at a node.
type Event struct {
	At      time.Duration
	Command Command
	For     time.Duration // after which the command is stopped; zero for never

	subject []NodeID // one node, or the two ends of a link
	others  []NodeID // at which its command runs too; loading makes an event of each
	link    *int     // the one link between those ends that it is about, or nil for all
	traced  bool     // a link's trace has made it
	move    *move    // instead of a subject
	state   power
	change  [2]change // from the first end named; towards it
}

// move gives a catalog other repositories.
type move struct {
	catalog CatalogID
	to      []NodeID
}

// Moves reports whether some event gives a catalog other repositories.
func (s *Scenario) Moves(c CatalogID) bool {
	return slices.ContainsFunc(s.Events, func(e Event) bool { return e.move != nil && e.move.catalog == c })
}

// Repositories returns the nodes that serve a catalog in a state.
func (s *Scenario) Repositories(st *State, c CatalogID) []NodeID {
	if moved, ok := st.Moved[c]; ok {
		return moved
	}
	return s.Catalogs[c].At
}

// FromTrace reports whether the event is a row of a link's trace, and not one that the scenario lists.
func (e Event) FromTrace() bool { return e.traced }

// Varies reports whether anything changes the network during a run: an event, or a link's trace.
func (s *Scenario) Varies() bool {
	return len(s.Events) > 0 || slices.ContainsFunc(s.Links, func(l Link) bool { return l.Dir[0].Curve() != nil || l.Dir[1].Curve() != nil })
}

// Node returns where the event's command runs.
func (e Event) Node() NodeID { return e.subject[0] }

// splitCommands gives each node of a command's event an event of its own.
func (s *Scenario) splitCommands() {
	var events []Event
	for _, e := range s.Events {
		others := e.others
		e.others = nil
		events = append(events, e)
		for _, id := range others {
			e.subject = []NodeID{id}
			events = append(events, e)
		}
	}
	s.Events = events
}

// power is whether something works.
type power string

const (
	unchanged power = ""
	up        power = "up"
	down      power = "down"
)

// change holds the settings of a Direction that an event replaces.
type change struct {
	rate          *Rate
	delay, jitter *time.Duration
	loss          *loss
}

func (c change) apply(d *Direction) {
	replace(&d.Rate, c.rate)
	replace(&d.Delay, c.delay)
	replace(&d.Jitter, c.jitter)
	if c.loss != nil {
		d.Loss, d.Burst = c.loss.rate, c.loss.burst
	}
}

func replace[T any](old, with *T) {
	if with != nil {
		*old = *with
	}
}

// State is the network at one moment.
type State struct {
	Dir      []Direction // by port
	LinkDown []bool
	NodeDown []bool
	Moved    map[CatalogID][]NodeID // the repositories of the catalogs that have moved
}

// Clone returns a copy that later events leave alone.
func (st *State) Clone() *State {
	return &State{Dir: slices.Clone(st.Dir), LinkDown: slices.Clone(st.LinkDown), NodeDown: slices.Clone(st.NodeDown), Moved: maps.Clone(st.Moved)}
}

// InitialState returns the network before any event.
func (s *Scenario) InitialState() *State {
	st := &State{
		Dir:      make([]Direction, s.NumPorts()),
		LinkDown: make([]bool, len(s.Links)),
		NodeDown: make([]bool, len(s.Nodes)),
	}
	for p := range s.NumPorts() {
		st.Dir[p] = s.Direction(p)
	}
	return st
}

// Carries reports whether frames get through a port: its link and both its nodes are up.
func (s *Scenario) Carries(st *State, p PortID) bool {
	return !st.LinkDown[p.link()] && !st.NodeDown[s.From(p)] && !st.NodeDown[s.To(p)]
}

// Effect lists what an event touched.
type Effect struct {
	Ports []PortID
	Nodes []NodeID // stopped or started
	// Topology is whether something went down or came up, which routing may follow.
	Topology     bool
	Repositories []NodeID // that a catalog has left or come to
}

// Apply changes st by an event.
func (s *Scenario) Apply(st *State, e Event) Effect {
	var effect Effect
	if m := e.move; m != nil {
		effect.Repositories = slices.Concat(s.Repositories(st, m.catalog), m.to)
		if st.Moved == nil {
			st.Moved = map[CatalogID][]NodeID{}
		}
		st.Moved[m.catalog] = m.to
		return effect
	}
	set := func(isDown *bool) {
		if e.state != unchanged && *isDown != (e.state == down) {
			*isDown, effect.Topology = e.state == down, true
		}
	}
	if len(e.subject) == 1 {
		set(&st.NodeDown[e.subject[0]])
		if effect.Topology {
			effect.Nodes = e.subject
			for _, p := range s.ports[e.subject[0]] {
				effect.Ports = append(effect.Ports, p, p.Reverse())
			}
		}
		return effect
	}
	for _, p := range s.between(e.subject[0], e.subject[1]) {
		if e.link != nil && *e.link != p.link() {
			continue
		}
		set(&st.LinkDown[p.link()])
		e.change[0].apply(&st.Dir[p])
		e.change[1].apply(&st.Dir[p.Reverse()])
		effect.Ports = append(effect.Ports, p, p.Reverse())
	}
	return effect
}

// AddEvents merges events into the scenario's, which stay in order of time.
func (s *Scenario) AddEvents(events ...Event) {
	s.Events = append(slices.Clip(s.Events), events...)
	slices.SortStableFunc(s.Events, func(a, b Event) int { return cmp.Compare(a.At, b.At) })
}
