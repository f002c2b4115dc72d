// Package doc holds a YAML document as a tree of text that remembers where
// each value was written. It leaves the meaning of a scalar to its reader, so
// a node may be called "no" or "1".
package doc

import (
	"fmt"
	"slices"
	"strings"
)

// Pos is a place in a file, or the flag that supplied a value.
type Pos struct {
	Source       string
	Line, Column int // zero where the source has no lines
}

func (p Pos) String() string {
	switch {
	case p.Line == 0:
		return p.Source
	case p.Column == 0:
		return fmt.Sprintf("%s:%d", p.Source, p.Line)
	}
	return fmt.Sprintf("%s:%d:%d", p.Source, p.Line, p.Column)
}

// Kind is the shape of a Node.
type Kind int

// The shapes of a Node.
const (
	Null Kind = iota
	Scalar
	List
	Map
)

// Node is one value of a document.
type Node struct {
	Kind  Kind
	Text  string // Scalar; for Null, the word that spelled it
	Items []*Node
	Pairs []Pair
	Pos   Pos

	// For JSON: a Scalar's value if it is no string, and the unit that its key ends in.
	Literal, Unit string
}

// Pair is one entry of a Map.
type Pair struct {
	Key   string
	Pos   Pos
	Value *Node
}

// Text returns a scalar.
func Text(s string) *Node { return &Node{Kind: Scalar, Text: s} }

// Get returns the value of a key, in any letter case, or nil. An exact match wins.
func (n *Node) Get(key string) *Node {
	if n == nil {
		return nil
	}
	var folded *Node
	for _, p := range n.Pairs {
		if p.Key == key {
			return p.Value
		}
		if strings.EqualFold(p.Key, key) {
			folded = p.Value
		}
	}
	return folded
}

// Place returns where a key's value stands, or where n does if it lacks the key.
func (n *Node) Place(key string) Pos {
	if v := n.Get(key); v != nil {
		return v.Pos
	}
	return n.Pos
}

// Add appends an entry to a Map.
func (n *Node) Add(key string, value *Node) {
	n.Kind = Map
	n.Pairs = append(n.Pairs, Pair{Key: key, Pos: value.Pos, Value: value})
}

// NewMap returns an empty mapping.
func NewMap(pos Pos) *Node { return &Node{Kind: Map, Pos: pos} }

// NewList returns a list.
func NewList(pos Pos, items ...*Node) *Node { return &Node{Kind: List, Pos: pos, Items: items} }

// With sets a key of a mapping, and returns the mapping.
func (n *Node) With(key string, value *Node) *Node {
	// A long mapping is one of names, which its maker has made distinct.
	const short = 32
	for i := range n.Pairs[:min(len(n.Pairs), short)] {
		if n.Pairs[i].Key == key {
			n.Pairs[i].Value = value
			return n
		}
	}
	n.Add(key, value)
	return n
}

// WithText is With for a scalar at the mapping's own place. It leaves an empty one out.
func (n *Node) WithText(key, text string) *Node {
	if text == "" {
		return n
	}
	return n.With(key, &Node{Kind: Scalar, Text: text, Pos: n.Pos})
}

// AddText appends scalars to a list, and returns the list.
func (n *Node) AddText(texts ...string) *Node {
	for _, text := range texts {
		n.Items = append(n.Items, &Node{Kind: Scalar, Text: text, Pos: n.Pos})
	}
	return n
}

// List returns the items of a list that may be nil.
func (n *Node) List() []*Node {
	if n == nil {
		return nil
	}
	return n.Items
}

// Clone returns a deep copy.
func (n *Node) Clone() *Node {
	out := *n
	out.Items, out.Pairs = slices.Clone(n.Items), slices.Clone(n.Pairs)
	for i, item := range n.Items {
		out.Items[i] = item.Clone()
	}
	for i, p := range n.Pairs {
		out.Pairs[i].Value = p.Value.Clone()
	}
	return &out
}

// size returns the number of values in a tree.
func (n *Node) size() int {
	size := 1
	for _, item := range n.Items {
		size += item.size()
	}
	for _, p := range n.Pairs {
		size += p.Value.size()
	}
	return size
}

// Equal reports whether two trees, either of which may be nil, say the same.
func (n *Node) Equal(o *Node) bool {
	if n == nil || o == nil {
		return n == o
	}
	return n.Kind == o.Kind && n.Text == o.Text && slices.EqualFunc(n.Items, o.Items, (*Node).Equal) &&
		slices.EqualFunc(n.Pairs, o.Pairs, func(a, b Pair) bool { return a.Key == b.Key && a.Value.Equal(b.Value) })
}
