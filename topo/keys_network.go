package topo

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

const (
	maxNameLength = 200
	maxDelay      = 10 * time.Second
)

func nodeFields(n *Node) []field {
	return []field{
		section("cache", "a cache",
			amount().field("size", &n.Cache.Size),
			choice(LRU).field("policy", &n.Cache.Policy),
		).when(n.Cache.Size != Amount{}),
		boolean().field("aggregate", &n.Aggregate),
		either("forward", "absorb").field("repeats", &n.AbsorbRepeats),
		choice(Best, Random, Weighted, Balance).field("strategy", &n.Strategy),
		shaperField(&n.Shaper),
	}
}

// shaperField takes true, false, or the shaper's settings.
func shaperField(shaper **Shaper) field {
	fields := func(s *Shaper) []field {
		return []field{
			size().field("burst", &s.Burst),
			durationWithin(time.Millisecond, time.Minute).field("window", &s.Window),
			whole[int64](1, 1e6).field("limit", &s.Limit),
		}
	}
	return field{
		key: "shaper",
		read: func(n *doc.Node) error {
			s := Shaper{Burst: 2000, Window: 100 * time.Millisecond, Limit: 1000}
			if *shaper != nil {
				s = **shaper
			}
			*shaper = &s
			if n.Kind != doc.Scalar {
				return readFields(n, "a shaper", fields(&s))
			}
			on, err := boolean().read(n)
			if !on {
				*shaper = nil
			}
			return err
		},
		write: func() *doc.Node { return writeFields(fields(*shaper)) },
	}.when(*shaper != nil)
}

// readNodes takes a mapping from names to settings, or a plain list of names.
func (b *binding) readNodes(n *doc.Node) error {
	entries := n.Pairs
	for _, item := range n.Items {
		entries = append(entries, doc.Pair{Key: item.Text, Pos: item.Pos, Value: &doc.Node{Pos: item.Pos}})
	}
	if len(entries) == 0 || len(entries) > maxNodes {
		return fmt.Errorf("a scenario has 1 to %d nodes; name them as in {a: {}, b: {}}", maxNodes)
	}
	var errs []error
	for _, e := range entries {
		if _, twice := b.ids[e.Key]; twice {
			errs = append(errs, doc.Errorf(e.Pos, "there are two nodes named %q; rename one", e.Key))
		}
		if e.Key == "" || len(e.Key) > maxNameLength || strings.ContainsFunc(e.Key, unicode.IsControl) {
			errs = append(errs, doc.Errorf(e.Pos, "a node needs a name of 1 to %d printable characters; write nodes as {a: {}, b: {}}", maxNameLength))
		}
		node := b.node
		node.Name = e.Key
		errs = append(errs, readFields(e.Value, fmt.Sprintf("node %q", e.Key), nodeFields(&node)))
		if c := e.Value.Get("cache"); c != nil && len(c.Pairs) > 0 && c.Get("size") == nil && node.Cache.Size == (Amount{}) && errors.Join(errs...) == nil {
			errs = append(errs, doc.Errorf(c.Pos, "this cache has no size; add one, as in size: 5000 or size: 50MB"))
		}
		b.ids[e.Key] = NodeID(len(b.s.Nodes))
		b.s.Nodes = append(b.s.Nodes, node)
	}
	return errors.Join(errs...)
}

func (b *binding) writeNodes() *doc.Node {
	m := &doc.Node{Kind: doc.Map}
	for i := range b.s.Nodes {
		m.Add(b.s.Nodes[i].Name, writeFields(nodeFields(&b.s.Nodes[i])))
	}
	return m
}

// FindNode returns the node of a name. Its error suggests the nearest one.
func (s *Scenario) FindNode(name string) (NodeID, error) {
	names := make([]string, len(s.Nodes))
	for i, n := range s.Nodes {
		if names[i] = n.Name; n.Name == name {
			return NodeID(i), nil
		}
	}
	if len(names) == 0 {
		return 0, inputError{fmt.Sprintf("there is no node %q; add it under nodes", name)}
	}
	return 0, inputError{fmt.Sprintf("there is no node %q; %s", name, doc.Hint(name, names))}
}

func (b *binding) nodeRef() codec[NodeID] {
	return scalar(func(name string) (NodeID, error) {
		if id, ok := b.ids[name]; ok {
			return id, nil
		}
		return b.s.FindNode(name)
	}, func(id NodeID) string { return b.s.Nodes[id].Name })
}

// nodeSet reads one or more nodes, none of them twice.
func (b *binding) nodeSet() codec[[]NodeID] {
	list := listOf(b.nodeRef())
	return codec[[]NodeID]{write: list.write, read: func(n *doc.Node) ([]NodeID, error) {
		ids, err := list.read(n)
		if err != nil {
			return nil, err
		}
		if len(ids) == 0 {
			return nil, errors.New("no node is named; write one or more, as in [a, b]")
		}
		seen := make(map[NodeID]bool, len(ids))
		for _, id := range ids {
			if seen[id] {
				return nil, fmt.Errorf("%q is named twice; name different nodes", b.s.Nodes[id].Name)
			}
			seen[id] = true
		}
		return ids, nil
	}}
}

func (b *binding) ends() codec[[]NodeID] {
	set := b.nodeSet()
	return codec[[]NodeID]{write: set.write, read: func(n *doc.Node) ([]NodeID, error) {
		if len(n.Items) != 2 {
			return nil, errors.New("a link has two ends; write them as [a, b]")
		}
		return set.read(n)
	}}
}

func directionFields(d *Direction) []field {
	return []field{
		rate().field("rate", &d.Rate),
		durationWithin(0, maxDelay).field("delay", &d.Delay),
		durationWithin(0, maxDelay).field("jitter", &d.Jitter).when(d.Jitter != 0),
		percent().field("loss", &d.Loss).when(d.Loss != 0),
		queueField(&d.Queue),
	}
}

func (d Direction) equal(o Direction) bool {
	return d.Rate == o.Rate && d.Delay == o.Delay && d.Jitter == o.Jitter && d.Loss == o.Loss && d.Queue.Equal(o.Queue)
}

// Equal reports whether two queues have the same settings.
func (q Queue) Equal(o Queue) bool {
	return q.Kind == o.Kind && q.Limit == o.Limit && slices.Equal(q.Params, o.Params)
}

func (b *binding) linkCodec() codec[Link] {
	fields := func(l *Link) []field {
		pair := b.ends()
		reverse := directionFields(&l.Dir[1])
		return slices.Concat([]field{field{
			key: "ends",
			read: func(n *doc.Node) error {
				ids, err := pair.read(n)
				copy(l.Ends[:], ids)
				return err
			},
			write: func() *doc.Node { return pair.write(l.Ends[:]) },
		}.require("[a, b]")}, directionFields(&l.Dir[0]), []field{
			number(1e-6, 1e9).field("cost", &l.Cost).when(l.Cost != 1),
			field{
				key: "reverse",
				read: func(n *doc.Node) error {
					l.Dir[1] = l.Dir[0]
					return readFields(n, "a link's reverse", reverse)
				},
				write: func() *doc.Node { return writeReverse(l) },
			}.when(!l.Dir[0].equal(l.Dir[1])),
		})
	}
	start := func() Link { return Link{Dir: [2]Direction{b.link, b.link}, Cost: 1} }
	return record("a link", start, fields, func(l *Link, n *doc.Node) error {
		if n.Get("reverse") == nil {
			l.Dir[1] = l.Dir[0]
		}
		return nil
	})
}

// writeReverse spells out zeros too, which would otherwise be inherited from the first direction.
func writeReverse(l *Link) *doc.Node {
	d := &l.Dir[1]
	return writeFields([]field{
		rate().field("rate", &d.Rate),
		duration().field("delay", &d.Delay),
		duration().field("jitter", &d.Jitter),
		percent().field("loss", &d.Loss),
		queueField(&d.Queue),
	})
}

func (b *binding) routingCodec() codec[routing] {
	modes := choice(shortest, multipath)
	list := listOf(record("a route", func() route { return route{weight: 1} }, func(r *route) []field {
		return []field{
			b.nodeRef().field("at", &r.at).require("a"),
			prefix().field("prefix", &r.prefix).require("/video"),
			b.nodeRef().field("via", &r.via).require("b"),
			number(0, 1e12).field("weight", &r.weight),
		}
	}, nil))
	return codec[routing]{
		read: func(n *doc.Node) (r routing, err error) {
			if n.Kind == doc.List {
				r.mode = listed
				r.list, err = list.read(n)
			} else {
				r.mode, err = modes.read(n)
			}
			return r, err
		},
		write: func(r routing) *doc.Node {
			if r.mode == listed {
				return list.write(r.list)
			}
			return modes.write(r.mode)
		},
	}
}

// FindPorts returns both directions of every link between two nodes.
func (s *Scenario) FindPorts(a, b string) ([]PortID, error) {
	from, errFrom := s.FindNode(a)
	to, errTo := s.FindNode(b)
	if err := cmp.Or(errFrom, errTo); err != nil {
		return nil, err
	}
	if ports := slices.Concat(s.between(from, to), s.between(to, from)); len(ports) > 0 {
		return ports, nil
	}
	return nil, inputError{s.noLink(from, to)}
}
