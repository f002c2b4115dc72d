package doc

import (
	"bytes"
	"encoding/json"
)

// JSON writes a tree as indented JSON, with its keys in order.
func JSON(root *Node) []byte {
	var out bytes.Buffer
	_ = json.Indent(&out, appendJSON(nil, root), "", "  ") // appendJSON writes valid JSON
	return append(out.Bytes(), '\n')
}

func appendJSON(b []byte, n *Node) []byte {
	separate := func(i int) {
		if i > 0 {
			b = append(b, ',')
		}
	}
	switch n.Kind {
	case Scalar:
		if n.Literal != "" {
			return append(b, n.Literal...)
		}
		quoted, _ := json.Marshal(n.Text) // a string always encodes
		return append(b, quoted...)
	case List:
		b = append(b, '[')
		for i, item := range n.Items {
			separate(i)
			b = appendJSON(b, item)
		}
		return append(b, ']')
	case Map:
		b = append(b, '{')
		for i, p := range n.Pairs {
			separate(i)
			b = append(appendJSON(b, Text(p.Key+p.Value.Unit)), ':')
			b = appendJSON(b, p.Value)
		}
		return append(b, '}')
	case Null:
	}
	return append(b, "null"...)
}
