package doc

import (
	"slices"
	"strconv"
	"strings"
)

// Format writes a mapping as YAML: a line for each top-level key, and for each
// entry of a top-level list or of a top-level mapping of mappings.
func Format(root *Node) []byte {
	var b strings.Builder
	for _, p := range root.Pairs {
		b.WriteString(quote(p.Key) + ":")
		switch v := p.Value; {
		case len(v.Items) > 0 && v.Items[0].Kind == Scalar:
			wrap(&b, v.Items)
		case len(v.Items) > 0:
			for _, item := range v.Items {
				b.WriteString("\n  - ")
				inline(&b, item)
			}
		case len(v.Pairs) > 0 && v.Pairs[0].Value.Kind == Map:
			for _, entry := range v.Pairs {
				b.WriteString("\n  " + quote(entry.Key) + ": ")
				inline(&b, entry.Value)
			}
		default:
			b.WriteByte(' ')
			inline(&b, v)
		}
		b.WriteByte('\n')
	}
	return []byte(b.String())
}

// wrap writes a list of scalars on as few lines as are easy to read.
func wrap(b *strings.Builder, items []*Node) {
	const width = 100
	b.WriteString(" [")
	lineStart := b.Len()
	for i, item := range items {
		switch word := quote(item.Text); {
		case i == 0:
			b.WriteString(word)
		case b.Len()-lineStart+len(word) > width:
			b.WriteString(",\n  ")
			lineStart = b.Len()
			b.WriteString(word)
		default:
			b.WriteString(", " + word)
		}
	}
	b.WriteByte(']')
}

func inline(b *strings.Builder, n *Node) {
	switch n.Kind {
	case Null:
		b.WriteString("null")
	case Scalar:
		b.WriteString(quote(n.Text))
	case List:
		b.WriteByte('[')
		for i, item := range n.Items {
			if i > 0 {
				b.WriteString(", ")
			}
			inline(b, item)
		}
		b.WriteByte(']')
	case Map:
		b.WriteByte('{')
		for i, p := range n.Pairs {
			if i > 0 {
				b.WriteString(", ")
			}
			b.WriteString(quote(p.Key) + ": ")
			inline(b, p.Value)
		}
		b.WriteByte('}')
	}
}

// quote leaves a word bare only if no YAML reader could take it for syntax or for null.
func quote(s string) string {
	special := func(i int, c rune) bool {
		alphanumeric := c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z' || c >= '0' && c <= '9'
		return !alphanumeric && c != '/' && c != '_' && (i == 0 || !strings.ContainsRune(".-+%", c))
	}
	if s == "" || slices.Contains([]string{"null", "yes", "no", "on", "off"}, strings.ToLower(s)) {
		return strconv.Quote(s)
	}
	for i, c := range s {
		if special(i, c) {
			return strconv.Quote(s)
		}
	}
	return s
}

// Inline writes a value as YAML on one line.
func Inline(n *Node) string {
	var b strings.Builder
	inline(&b, n)
	return b.String()
}
