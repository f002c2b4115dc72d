package sim

import (
	"cmp"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/nodes"
)

// fair is deficit round robin over some classes, each a drop-tail queue. As on the kernel, a new
// flow takes over the class that has been unused for longest, with any frames that are still in it.
type fair struct {
	queueSetting
	most    int // classes
	classes []*fairClass
	byFlow  map[nodes.Flow]*fairClass
	clock   uint64       // counts the frames offered
	turns   []*fairClass // those with frames
}

type fairClass struct {
	frames
	flow    nodes.Flow
	usedAt  uint64
	deficit int
}

func newFair(s queueSetting) queue {
	most, _ := s.Param("flows")
	return &fair{queueSetting: s, most: int(most), byFlow: map[nodes.Flow]*fairClass{}}
}

func (q *fair) empty() bool { return len(q.turns) == 0 }

func (q *fair) classOf(flow nodes.Flow) *fairClass {
	c := q.byFlow[flow]
	switch {
	case c != nil:
		return c
	case len(q.classes) < q.most:
		c = &fairClass{}
		q.classes = append(q.classes, c)
	default:
		c = slices.MinFunc(q.classes, func(a, b *fairClass) int { return cmp.Compare(a.usedAt, b.usedAt) })
		delete(q.byFlow, c.flow)
	}
	c.flow, q.byFlow[flow] = flow, c
	return c
}

func (q *fair) push(f *frame) {
	c := q.classOf(f.flow)
	q.clock++
	c.usedAt = q.clock
	if !c.hasRoom(f, q.Limit) {
		q.drop(f)
		return
	}
	if c.empty() {
		c.deficit = q.maxFrame
		q.turns = append(q.turns, c)
	}
	c.add(f)
}

func (q *fair) pop(time.Duration) *frame {
	if q.empty() {
		return nil
	}
	c := q.turns[0]
	f := c.take()
	c.deficit -= f.size()
	switch {
	case c.empty():
		q.turns = slices.Delete(q.turns, 0, 1)
	case c.deficit < c.head.size():
		c.deficit += q.maxFrame
		q.turns = append(slices.Delete(q.turns, 0, 1), c)
	}
	return f
}
