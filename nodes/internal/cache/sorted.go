package cache

import (
	"bytes"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// sortedIndex holds a store's messages in the order of their names' bytes, which is NDN's canonical order.
//
// It is a treap: a search tree by name, and a heap by the names' hashes, which keeps it shallow. Each branch
// knows how long its freshest message lasts, so that a search for a fresh one skips any number of stale ones.
type sortedIndex struct {
	store    *Store
	root     slot
	branches []branch // by slot
}

type branch struct {
	before, after slot // or none
	freshUntil    time.Duration
}

const none slot = -1

func newSortedIndex(s *Store) *sortedIndex {
	x := &sortedIndex{store: s, root: none}
	for i := range s.entries {
		if s.entries[i].message != nil {
			x.insert(slot(i))
		}
	}
	return x
}

// insert and remove do nothing to a nil index, and leave out the messages without a name.
func (x *sortedIndex) insert(i slot) {
	if x == nil || x.store.entries[i].nameLength == 0 {
		return
	}
	*at(&x.branches, i) = branch{before: none, after: none, freshUntil: x.store.entries[i].freshUntil}
	before, after := x.split(x.root, i)
	x.root = x.join(x.join(before, i), after)
}

func (x *sortedIndex) remove(i slot) {
	if x != nil && x.store.entries[i].nameLength > 0 {
		x.root = x.join(x.split(x.root, i))
	}
}

// split parts a tree into the names before and after that of a slot. The slot itself is in neither.
func (x *sortedIndex) split(tree, by slot) (before, after slot) {
	if tree == none {
		return none, none
	}
	b := &x.branches[tree]
	switch {
	case tree == by:
		return b.before, b.after
	case bytes.Compare(x.store.entries[tree].name(), x.store.entries[by].name()) < 0:
		before = tree
		b.after, after = x.split(b.after, by)
	default:
		after = tree
		before, b.before = x.split(b.before, by)
	}
	x.update(tree)
	return before, after
}

// join makes one tree of two, of which the first has the earlier names.
func (x *sortedIndex) join(before, after slot) (tree slot) {
	switch {
	case before == none:
		return after
	case after == none:
		return before
	case x.store.entries[before].hash > x.store.entries[after].hash:
		tree = before
		x.branches[tree].after = x.join(x.branches[tree].after, after)
	default:
		tree = after
		x.branches[tree].before = x.join(before, x.branches[tree].before)
	}
	x.update(tree)
	return tree
}

func (x *sortedIndex) update(tree slot) {
	b := &x.branches[tree]
	b.freshUntil = max(x.store.entries[tree].freshUntil, x.freshUntil(b.before), x.freshUntil(b.after))
}

func (x *sortedIndex) freshUntil(tree slot) time.Duration {
	if tree == none {
		return anyTime
	}
	return x.branches[tree].freshUntil
}

// firstFresh returns the first message of a tree, from a name on, that is fresh at some moment; or none.
func (x *sortedIndex) firstFresh(tree slot, from wire.Name, moment time.Duration) slot {
	if x.freshUntil(tree) <= moment {
		return none
	}
	b, e := &x.branches[tree], &x.store.entries[tree]
	if bytes.Compare(e.name(), from) >= 0 {
		if found := x.firstFresh(b.before, from, moment); found != none {
			return found
		}
		if e.freshUntil > moment {
			return tree
		}
	}
	return x.firstFresh(b.after, from, moment)
}
