// Package doc holds a YAML document as a tree of text that remembers where
// each value was written. It leaves the meaning of a scalar to its reader, so
// a node may be called "no" or "1".
package doc

import (
	"fmt"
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
