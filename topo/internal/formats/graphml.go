package formats

import (
	"cmp"
	"strings"
)

// graphML follows the elements of a GraphML file.
type graphML struct {
	*attributed
	keys map[string]*graphMLKey
	// defaults has the keys with a default, in the order of the file.
	defaults []*graphMLKey
	key      *graphMLKey // that is being declared
	open     []element   // a node may hold a graph
	data     string      // the heading of the data that is being read
}

// graphMLKey declares an attribute.
type graphMLKey struct{ heading, scope, standard string }

func readGraphML(n *Network, in input) error {
	g := &graphML{attributed: newAttributed(n), keys: map[string]*graphMLKey{}}
	if err := n.walkXML(in.text, xmlVisitor{start: g.start, end: g.end}); err != nil {
		return err
	}
	return g.finishGraph()
}

func (g *graphML) start(line int, name string, attributes map[string]string) error {
	switch name {
	case "key":
		g.key = &graphMLKey{heading: g.heading(cmp.Or(attributes["attr.name"], attributes["id"])), scope: cmp.Or(attributes["for"], "all")}
		if len(g.keys) < MaxNodes {
			g.keys[attributes["id"]] = g.key
		}
	case "graph":
		g.directed = strings.EqualFold(attributes["edgedefault"], "directed")
	case "node", "edge":
		g.open = append(g.open, element{line, attributes})
	case "data":
		g.data = g.heading(attributes["key"])
		if key := g.keys[attributes["key"]]; key != nil {
			g.data = key.heading
		}
	case "geometry": // of yEd, whose y points down
		if len(g.open) > 0 {
			g.innermost().set("x", attributes["x"])
			g.innermost().set("y", negated(attributes["y"]))
		}
	case "hyperedge":
		g.note(line, "dropped hyperedges: #")
	}
	return nil
}

func (g *graphML) innermost() element { return g.open[len(g.open)-1] }

func (g *graphML) end(name, parent, text string) error {
	switch {
	case name == "default" && parent == "key" && len(g.defaults) < mostAttributes:
		g.key.standard = text
		g.defaults = append(g.defaults, g.key)
	case name == "node":
		return g.node(g.pop(name))
	case name == "edge":
		return g.edge(g.pop(name))
	case name == "data" && (parent == "node" || parent == "edge"):
		g.innermost().set(g.data, text)
	case (name == "nodelabel" || name == "edgelabel") && len(g.open) > 0: // of yEd
		g.innermost().set("label", text)
	}
	return nil
}

// pop returns the innermost element, with the defaults for its kind.
func (g *graphML) pop(kind string) element {
	e := g.innermost()
	g.open = g.open[:len(g.open)-1]
	for heading, value := range e.attributes {
		if value == "" {
			delete(e.attributes, heading)
		}
	}
	for _, key := range g.defaults {
		if key.scope == kind || key.scope == "all" {
			e.set(key.heading, key.standard)
		}
	}
	return e
}
