package cache

// lru evicts the chunk that was used longest ago.
type lru struct{ order list }

func (p *lru) inserted(i slot) { p.order.pushBack(i) }

func (p *lru) hit(i slot) {
	p.order.remove(i)
	p.order.pushBack(i)
}

func (p *lru) evict() slot {
	i := p.order.front()
	p.order.remove(i)
	return i
}
