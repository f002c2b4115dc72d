package sim

import (
	"time"

	"github.com/ccnemu/ccnemu/nodes"
)

type happening uint8

const (
	frameArrives happening = iota
	portFree
	timerDue
	jobDue
	stepDue
	warmupEnds
	sampleDue
)

type entry struct {
	at    time.Duration
	order uint64
	frame *frame
	index int32 // of a node or a port
	what  happening
}

func (e *entry) before(o *entry) bool { return e.at < o.at || e.at == o.at && e.order < o.order }

// agenda is a four-ary heap of what will happen. Equal times keep the order of their pushes.
type agenda struct {
	entries []entry
	pushed  uint64
}

const fanOut = 4

func (a *agenda) next() time.Duration {
	if len(a.entries) == 0 {
		return nodes.Never
	}
	return a.entries[0].at
}

func (a *agenda) push(e entry) {
	a.pushed++
	e.order = a.pushed
	hole := len(a.entries)
	a.entries = append(a.entries, e)
	for hole > 0 {
		parent := (hole - 1) / fanOut
		if !e.before(&a.entries[parent]) {
			break
		}
		a.entries[hole], hole = a.entries[parent], parent
	}
	a.entries[hole] = e
}

func (a *agenda) pop() entry {
	n := len(a.entries) - 1
	first, moving := a.entries[0], a.entries[n]
	hole := 0
	for {
		least, at := &moving, hole
		for child := fanOut*hole + 1; child <= fanOut*hole+fanOut && child < n; child++ {
			if a.entries[child].before(least) {
				least, at = &a.entries[child], child
			}
		}
		if a.entries[hole] = *least; at == hole {
			break
		}
		hole = at
	}
	a.entries = a.entries[:n]
	return first
}
