package formats

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// element is a node or an edge of GraphML or GML, with its attributes by lower-case name.
type element struct {
	line       int
	attributes map[string]string
}

func (e element) first(names ...string) string {
	for _, name := range names {
		if v := e.attributes[name]; v != "" {
			return v
		}
	}
	return ""
}

// attributesUsed is all that is kept of an element.
var attributesUsed = []string{
	"id", "source", "target", "label", "name", "latitude", "lat", "longitude", "lon", "x", "y",
	"linkspeedraw", "linklabel", "rate", "bandwidth", "capacity", "delay", "latency", "weight", "cost",
}

func (e element) set(name, value string) {
	if name = strings.ToLower(name); slices.Contains(attributesUsed, name) && e.attributes[name] == "" {
		e.attributes[name] = strings.TrimSpace(value)
	}
}

// zoo builds a network from elements with the Internet Topology Zoo's attributes.
// Edges wait until the end, because they may come before their nodes.
type zoo struct {
	*Network
	directed bool
	edges    []record
}

func (z *zoo) node(e element) error {
	node, err := z.addNode(e.line, e.attributes["id"], cmp.Or(e.first("label", "name"), e.attributes["id"]))
	if err != nil {
		return err
	}
	onEarth := node.locate(e.first("latitude", "lat"), e.first("longitude", "lon"))
	if !onEarth {
		node.position(e.attributes["x"], e.attributes["y"])
	}
	return nil
}

func (z *zoo) edge(e element) error {
	if len(z.edges) == 2*MaxLinks {
		return z.errorf(e.line, "a network has at most %d links; take a part of this one", MaxLinks)
	}
	r := record{line: e.line, from: e.attributes["source"], to: e.attributes["target"], cost: positive(e.first("cost", "weight"), "")}
	r.Rate = cmp.Or(positive(e.attributes["linkspeedraw"], "bit"), z.spelled(e, "rate", "bandwidth", "capacity"))
	if r.Delay = z.spelled(e, "delay", "latency"); r.Rate == "" {
		if r.Rate = rateOfLabel(e.attributes["linklabel"]); r.Rate != "" {
			z.note(e.line, "links whose rate is that of their label, such as OC-192: #")
		}
	}
	z.edges = append(z.edges, r)
	return nil
}

// spelled returns an attribute that has its unit, since no convention gives it one.
func (z *zoo) spelled(e element, names ...string) string {
	value := e.first(names...)
	if _, bare := number(value); bare {
		z.note(e.line, fmt.Sprintf("ignored a %s without a unit; write it as text with one: #", names[0]))
		return ""
	}
	return value
}

var opticalCarrier = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?i)^(OC|STM)[- ]?(\d{1,3})c?(/STM-?\d+)?$`) })

func rateOfLabel(label string) string {
	m := opticalCarrier().FindStringSubmatch(label)
	if m == nil {
		return ""
	}
	const oc1 = 51_840 // kbit/s; an STM-1 is an OC-3
	level, _ := strconv.Atoi(m[2])
	if strings.EqualFold(m[1], "STM") {
		level *= 3
	}
	return positive(strconv.Itoa(level*oc1), "kbit")
}

func (z *zoo) link() error {
	for _, r := range z.edges {
		r.oneWay = z.directed
		if err := z.addLink(r); err != nil {
			return err
		}
	}
	return nil
}
