// Package rib is the routing information base of NDN's applications: who has registered which prefix.
//
// A node keeps a Table of its own applications' registrations. It announces each change, and the
// nodes of a worker share a second Table with what the whole lab has announced. Routes follow from these
// and from the topology, so no routing protocol crosses the links.
package rib

import (
	"iter"
	"maps"
	"slices"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Flags say how a registration bears on longer prefixes.
type Flags uint64

// The flags, with NFD's values.
const (
	ChildInherit Flags = 1 // it serves longer prefixes too, although these have registrations of their own
	Capture      Flags = 2 // it keeps shorter prefixes from doing that
)

// Origin is NFD's number for who has made a registration.
type Origin uint64

// Cost orders the applications of one node that have the same prefix.
type Cost uint64

// Registration is one application's wish for the Interests under a prefix.
type Registration struct {
	Node   wire.NodeID
	Face   wire.Face
	Origin Origin
	Cost   Cost
	Flags  Flags
}

// replaces reports whether two registrations of a prefix are the same one, perhaps with other settings.
func (r Registration) replaces(o Registration) bool {
	return r.Node == o.Node && r.Face == o.Face && r.Origin == o.Origin
}

// Action is what a Change does.
type Action uint8

// The actions.
const (
	Add        Action = iota
	Withdraw          // one registration
	ForgetNode        // all of a node's
)

// Change is one change of a Table.
type Change struct {
	Action Action
	Prefix wire.Name
	Registration
}

// Table holds registrations by their prefixes. Its zero value is empty.
type Table struct {
	byPrefix map[string][]Registration
	count    int
	version  uint64
}

// Len returns the number of registrations.
func (t *Table) Len() int { return t.count }

// Version grows with each change.
func (t *Table) Version() uint64 { return t.version }

// At returns the registrations of just one prefix, the oldest first.
func (t *Table) At(prefix wire.Name) []Registration { return t.byPrefix[string(prefix)] }

// Prefixes yields those that have registrations, in canonical order.
func (t *Table) Prefixes() iter.Seq[wire.Name] {
	return func(yield func(wire.Name) bool) {
		for _, prefix := range slices.Sorted(maps.Keys(t.byPrefix)) {
			if !yield(wire.Name(prefix)) {
				return
			}
		}
	}
}

// Apply makes a change.
func (t *Table) Apply(c Change) {
	t.version++
	switch c.Action {
	case Add:
		t.add(string(c.Prefix), c.Registration)
	case Withdraw:
		t.remove(string(c.Prefix), c.replaces)
	case ForgetNode:
		for prefix := range t.byPrefix {
			t.remove(prefix, func(r Registration) bool { return r.Node == c.Node })
		}
	}
}

func (t *Table) add(prefix string, r Registration) {
	if i := slices.IndexFunc(t.byPrefix[prefix], r.replaces); i >= 0 {
		t.byPrefix[prefix][i] = r
		return
	}
	if t.byPrefix == nil {
		t.byPrefix = map[string][]Registration{}
	}
	t.byPrefix[prefix] = append(t.byPrefix[prefix], r)
	t.count++
}

func (t *Table) remove(prefix string, matches func(Registration) bool) {
	before := t.byPrefix[prefix]
	left := slices.DeleteFunc(before, matches)
	t.count -= len(before) - len(left)
	if len(left) == 0 {
		delete(t.byPrefix, prefix)
	} else {
		t.byPrefix[prefix] = left
	}
}
