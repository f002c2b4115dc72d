package cache

import "time"

// queue evicts the oldest chunk: by its last use if it renews, which is LRU, and otherwise by its arrival.
type queue struct {
	order list
	renew bool
}

func (*queue) admit(offer) bool  { return true }
func (p *queue) inserted(i slot) { p.order.insertAfter(p.order.back(), i) }
func (p *queue) victim() slot    { return p.order.front() }
func (p *queue) removed(i slot)  { p.order.remove(i) }

func (p *queue) hit(i slot, _ time.Duration) {
	if p.renew {
		p.removed(i)
		p.inserted(i)
	}
}
