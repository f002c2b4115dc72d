package cache

import (
	"math/rand/v2"
	"time"
)

// random evicts any chunk with the same probability.
type random struct {
	source   *rand.Rand
	held     []slot
	position []int32 // by slot, in held
}

func (*random) admit(offer) bool        { return true }
func (*random) hit(slot, time.Duration) {}
func (p *random) victim() slot          { return p.held[p.source.IntN(len(p.held))] }

func (p *random) inserted(i slot) {
	*at(&p.position, i) = int32(len(p.held))
	p.held = append(p.held, i)
}

func (p *random) removed(i slot) {
	last := p.held[len(p.held)-1]
	p.held[p.position[i]], p.position[last] = last, p.position[i]
	p.held = p.held[:len(p.held)-1]
}
