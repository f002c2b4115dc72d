package formats

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"strings"
)

// xmlVisitor hears of each element as it starts, and of its text as it ends. Names are in lower case.
type xmlVisitor struct {
	start func(line int, name string, attributes map[string]string) error
	end   func(name, parent, text string) error
}

func (n *Network) walkXML(text string, v xmlVisitor) error {
	const longestTag = 1 << 20
	for piece := range strings.SplitSeq(text, "<") {
		if len(piece) > longestTag && strings.Count(piece, "=") > 1000 {
			return n.errorf(1, "an element has over a thousand attributes; check that this is a topology")
		}
	}
	decoder := xml.NewDecoder(strings.NewReader(strings.TrimLeft(text, " \t")))
	decoder.Strict = false // a raw & in a label is common
	// The text has been decoded already, whatever it declares.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	open, content := []string{""}, ""
	for {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return n.errorf(line, "this is not valid XML (%v); check that the file is whole", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if open, content = append(open, strings.ToLower(token.Name.Local)), ""; len(open) > maxDepth {
				return n.errorf(line, "elements are nested more than %d deep; close those above", maxDepth)
			}
			attributes := make(map[string]string, len(token.Attr))
			for _, a := range token.Attr {
				attributes[strings.ToLower(a.Name.Local)] = strings.TrimSpace(a.Value)
			}
			err = v.start(line, open[len(open)-1], attributes)
		case xml.CharData:
			if len(content) < longestTag/1000 {
				content += string(token)
			}
		case xml.EndElement:
			err = v.end(open[len(open)-1], open[len(open)-2], strings.TrimSpace(content))
			open, content = open[:len(open)-1], ""
		}
		if err != nil {
			return err
		}
	}
}

func readGraphML(n *Network, in input) error {
	z, names := &zoo{Network: n}, map[string]string{}
	var elements []element // a node may hold a graph
	var key string
	err := n.walkXML(in.text, xmlVisitor{
		start: func(line int, name string, attributes map[string]string) error {
			switch name {
			case "key":
				if len(names) < MaxNodes {
					names[attributes["id"]] = attributes["attr.name"]
				}
			case "graph":
				z.directed = strings.EqualFold(attributes["edgedefault"], "directed")
			case "node", "edge":
				elements = append(elements, element{line, attributes})
			case "data":
				key = cmp.Or(names[attributes["key"]], attributes["key"])
			case "hyperedge":
				n.note(line, "dropped hyperedges: #")
			}
			return nil
		},
		end: func(name, parent, text string) (err error) {
			last := len(elements) - 1
			switch {
			case name == "node":
				err, elements = z.node(elements[last]), elements[:last]
			case name == "edge":
				err, elements = z.edge(elements[last]), elements[:last]
			case name == "data" && (parent == "node" || parent == "edge"):
				elements[last].set(key, text)
			}
			return err
		},
	})
	if err != nil {
		return err
	}
	return z.link()
}
