package formats

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

// element is a node or an edge with attributes, as GraphML, GML, DOT and networkx's files have them.
type element struct {
	line       int
	attributes map[string]string // by doc.Heading
}

// mostAttributes bounds what is kept of an element, and named in a note.
const mostAttributes = 64

func newElement(line int) element { return element{line, map[string]string{}} }

// set keeps an attribute's first value.
func (e element) set(heading, value string) {
	if len(e.attributes) < mostAttributes && e.attributes[heading] == "" && value != "" {
		e.attributes[heading] = value
	}
}

// usage tells for each attribute of a file whether it was ever used.
type usage map[string]bool

// take returns the first of some attributes that an element has.
func (u usage) take(e element, headings ...string) string {
	for _, heading := range headings {
		if value := e.attributes[heading]; value != "" {
			u[heading] = true
			return value
		}
	}
	return ""
}

func (u usage) see(e element) {
	for _, heading := range slices.Sorted(maps.Keys(e.attributes)) {
		if !u[heading] && len(u) < mostAttributes {
			u[heading] = false
		}
	}
}

// describe is empty if the elements had nothing but their identities.
func (u usage) describe(what string) string {
	var used, ignored []string
	for _, heading := range slices.Sorted(maps.Keys(u)) {
		switch {
		case heading == "id" || heading == "source" || heading == "target" || heading == "key":
		case u[heading]:
			used = append(used, heading)
		default:
			ignored = append(ignored, heading)
		}
	}
	if len(used)+len(ignored) == 0 {
		return ""
	}
	return doc.Usage(what, used, ignored)
}

// attributed builds a network from elements. Edges wait until the end, because they may come before their nodes.
type attributed struct {
	*Network
	directed         bool
	edges            []record
	ofNodes, ofEdges usage
	offEarth         bool // some node's latitude or longitude cannot be one
	headings         map[string]string
}

func newAttributed(n *Network) *attributed {
	return &attributed{Network: n, ofNodes: usage{}, ofEdges: usage{}, headings: map[string]string{}}
}

// heading is doc.Heading, which is too slow to repeat for every element.
func (a *attributed) heading(name string) string {
	heading, known := a.headings[name]
	if !known {
		heading = doc.Heading(name)
	}
	if !known && len(a.headings) < MaxNodes {
		a.headings[name] = heading
	}
	return heading
}

func (a *attributed) node(e element) error {
	u, id := a.ofNodes, e.attributes["id"]
	node, err := a.addNode(e.line, id, cmp.Or(u.take(e, "label", "name"), id))
	if err != nil {
		return err
	}
	onEarth := node.locate(u.take(e, "latitude", "lat"), u.take(e, "longitude", "lon", "long", "lng"))
	a.offEarth = a.offEarth || !onEarth && node.Position != nil
	if node.Position == nil {
		node.position(u.take(e, "x"), u.take(e, "y"))
	}
	u.see(e)
	return nil
}

var (
	jitterQuantity = doc.Quantity{Names: []string{"jitter"}, Units: doc.TimeUnits}
	queueQuantity  = doc.Quantity{Names: []string{"queue", "buffer", "max_queue_size"}, Units: map[string]string{"packets": "p", "bytes": "B"}}
)

func (a *attributed) edge(e element) error {
	if len(a.edges) == 2*MaxLinks {
		return a.errorf(e.line, "a network has at most %d links; take a part of this one", MaxLinks)
	}
	u := a.ofEdges
	r := record{line: e.line, from: e.attributes["source"], to: e.attributes["target"], cost: positive(u.take(e, "cost", "weight"), "")}
	r.Rate = a.rateOf(e)
	r.Delay = a.quantity(e, doc.DelayQuantity, a.units.Delay, "delay_unit: ms")
	r.Jitter = a.quantity(e, jitterQuantity, a.units.Delay, "delay_unit: ms")
	r.Loss = a.quantity(e, doc.LossQuantity, a.units.Loss, "loss_unit: percent")
	r.Queue = a.quantity(e, queueQuantity, "p", "")
	if r.Delay == "" {
		if kilometres, ok := number(u.take(e, "dist", "dist_km", "distance_km", "length_km")); ok && kilometres >= 0 {
			r.Delay = delayOver(kilometres)
			a.note(e.line, "links whose delay is their length, in km, at 200 km a millisecond: #")
		}
	}
	u.see(e)
	a.edges = append(a.edges, r)
	return nil
}

func (a *attributed) rateOf(e element) string {
	u := a.ofEdges
	if rate := positive(u.take(e, "linkspeedraw"), "bit"); rate != "" {
		return rate
	}
	if rate := a.quantity(e, doc.RateQuantity, a.units.Rate, "rate_unit: Mbit"); rate != "" {
		return rate
	}
	if rate := rateOfLabel(e.attributes["linkspeed"] + e.attributes["linkspeedunits"]); rate != "" {
		u["linkspeed"], u["linkspeedunits"] = true, true
		return rate
	}
	for _, heading := range []string{"linklabel", "label"} {
		if rate := rateOfLabel(e.attributes[heading]); rate != "" {
			u[heading] = true
			a.note(e.line, "links whose rate is that of their label, such as OC-192 or 10 Gbps: #")
			return rate
		}
	}
	return ""
}

// quantity returns an attribute with its unit, which is in its value, in its name or in an option. No convention gives it one.
func (a *attributed) quantity(e element, q doc.Quantity, unitOfOption, option string) string {
	var headings []string
	for heading, value := range e.attributes {
		if _, found := q.Match(heading); found && (isDigit(value, 0) || value[0] == '.') {
			headings = append(headings, heading)
		}
	}
	slices.SortFunc(headings, func(x, y string) int {
		return cmp.Or(cmp.Compare(uint(slices.Index(q.Names, x)), uint(slices.Index(q.Names, y))), cmp.Compare(x, y))
	})
	for _, heading := range headings {
		unit, _ := q.Match(heading)
		unit = cmp.Or(unit, unitOfOption)
		if _, bare := number(e.attributes[heading]); bare && unit == "" {
			a.note(e.line, fmt.Sprintf("links whose %s is ignored, because it has no unit; give it one, as in topology: {file: ..., %s}: #", strconv.Quote(heading), option))
			continue
		}
		return withUnit(a.ofEdges.take(e, heading), unit)
	}
	return ""
}

// finishGraph adds the links.
func (a *attributed) finishGraph() error {
	for _, r := range a.edges {
		r.oneWay = a.directed
		if err := a.addLink(r); err != nil {
			return err
		}
	}
	if a.offEarth {
		a.dropPlaces()
	}
	for _, words := range []string{a.ofNodes.describe("nodes' attributes"), a.ofEdges.describe("links' attributes")} {
		if words != "" {
			a.say(words)
		}
	}
	return nil
}
