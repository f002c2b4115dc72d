package main

import (
	"time"

	"github.com/ccnemu/ccnemu/extend"
)

// clock is the cache policy CLOCK: a hand goes round, and spares a chunk once for each recent hit.
type clock struct {
	clockParams
	credit []int // by slot
	hand   int
}

type clockParams struct {
	Chances int `min:"1" max:"100"`
}

const vacant = -1

func init() {
	extend.RegisterPolicy("clock", clockParams{Chances: 1}, func(p clockParams, _ extend.Cache) extend.Policy { return &clock{clockParams: p} })
}

func (c *clock) Admit(extend.Chunk, bool) bool        { return true }
func (c *clock) OnHit(s extend.Slot, _ time.Duration) { c.credit[s] = min(c.credit[s]+1, c.Chances) }
func (c *clock) OnRemove(s extend.Slot)               { c.credit[s] = vacant }

func (c *clock) OnInsert(s extend.Slot, _ extend.Chunk) {
	for int(s) >= len(c.credit) {
		c.credit = append(c.credit, vacant)
	}
	c.credit[s] = 0
}

func (c *clock) Victim() extend.Slot {
	for {
		if c.hand = (c.hand + 1) % len(c.credit); c.credit[c.hand] == 0 {
			return extend.Slot(c.hand)
		} else if c.credit[c.hand] > 0 {
			c.credit[c.hand]--
		}
	}
}
