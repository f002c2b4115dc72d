package formats

import (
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
	var around []string // the text so far of the elements around this one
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
			open, around = append(open, strings.ToLower(token.Name.Local)), append(around, content)
			content = ""
			if len(open) > maxDepth {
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
			content, around = around[len(around)-1], around[:len(around)-1]
			open = open[:len(open)-1]
		}
		if err != nil {
			return err
		}
	}
}
