package topo

import (
	"cmp"
	"fmt"

	"github.com/ccnemu/ccnemu/internal/graph"
	"github.com/ccnemu/ccnemu/topo/internal/doc"
	"github.com/ccnemu/ccnemu/topo/internal/formats"
)

// topologyFile holds the keys of a topology that is a file.
type topologyFile struct {
	paths   codec[string]
	path    string
	largest bool
	limit   Rate
	units   formats.Units
}

func (b *binding) topologyFile() *topologyFile { return &topologyFile{paths: b.path()} }

func (f *topologyFile) fields() []field {
	own := []field{f.paths.field("file", &f.path), boolean().field("largest", &f.largest), maxRateCodec().field("max_rate", &f.limit)}
	return append(own, unitFields(&f.units)...)
}

// readTopologyFile adds the nodes and links of another file: another tool's, or a scenario.
func (b *binding) readTopologyFile(n *doc.Node, common []field) error {
	f := b.topologyFile()
	if err := readFields(n, "a topology from a file", append(f.fields(), common...)); err != nil {
		return err
	}
	path, largest, limit := f.path, f.largest, f.limit
	network, err := b.readNetwork(path, f.units)
	if err == nil && network == nil {
		network, err = b.scenarioNetwork(path)
	}
	if err != nil {
		return err
	}
	b.link.Rate = min(b.link.Rate, cmp.Or(limit, b.link.Rate))
	// The file's links get the delay that they get when it is run by itself. The scenario's own keep their default.
	if !b.delayGiven {
		b.link.Delay = assumedDelay
		defer func() { b.link.Delay = 0 }()
	}
	nodes, links := b.adapt(network, path, largest, limit)
	if network.Scenario != nil {
		b.note(path, "only its nodes and links are used")
	}
	err = b.readNodes(nodes)
	if err == nil {
		err = b.linksField().read(links)
	}
	b.core = b.s.graph()
	return err
}

// scenarioNetwork returns the shape and the links' settings of another scenario.
func (b *binding) scenarioNetwork(path string) (*formats.Network, error) {
	const deepest = 4
	if b.depth == deepest {
		return nil, fmt.Errorf("topologies name each other more than %d deep; name the file that has the links", deepest)
	}
	text, err := b.open(path)
	if err != nil {
		return nil, err
	}
	inner := startBinding(path)
	inner.depth, inner.streams = b.depth+1, true
	s, err := inner.parse(path, text, nil)
	if err != nil {
		return nil, err
	}
	n := &formats.Network{Scenario: &doc.Node{}}
	for _, node := range s.Nodes {
		n.Nodes = append(n.Nodes, formats.Node{Name: node.Name, Position: (*graph.Position)(node.Position)})
	}
	for i, l := range s.Links {
		link := formats.Link{Ends: [2]int{int(l.Ends[0]), int(l.Ends[1])}, Cost: formatNumber(l.Cost), Name: l.Name, Pos: s.places[i]}
		for side, d := range l.Dir {
			link.Dir[side] = formats.Direction{Rate: d.Rate.String(), Delay: formatDuration(d.Delay), Jitter: formatDuration(d.Jitter), Loss: formatPercent(d.Loss), Queue: d.Queue.Limit.String()}
			link.Dir[side].More = inner.moreKeys(&l, side)
		}
		n.Links = append(n.Links, link)
	}
	return n, nil
}

// moreKeys spells what no other tool's file has of one direction of a link, or returns nil. A queue of the usual kind leaves that to the defaults.
func (b *binding) moreKeys(l *Link, side int) *doc.Node {
	either := func(has func(Direction) bool) bool { return has(l.Dir[0]) || has(l.Dir[1]) }
	d := &l.Dir[side]
	// These keys have no place in a file, so a trace's path counts from the current folder, as it does already.
	more := writeFields([]field{
		lossField(d).when(d.Burst > 0),
		queueField(&d.Queue).when(either(func(d Direction) bool { return d.Queue.Kind != FIFO })),
		b.linkTraceCodec().field("trace", &d.trace).when(either(func(d Direction) bool { return d.trace != nil })),
	})
	if len(more.Pairs) == 0 {
		return nil
	}
	return more
}
