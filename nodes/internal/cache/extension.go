package cache

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/ccnemu/ccnemu/extend"
	"github.com/ccnemu/ccnemu/internal/registry"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// extension is a policy that a program has registered.
type extension struct {
	policy  extend.Policy
	kind    string
	used    []bool // by slot
	offered extend.Chunk
	name    wire.Name // of offered
}

func bindExtension(c Config) (func(Config, *rand.Rand) policy, error) {
	create, err := registry.Bind[extend.Cache, extend.Policy](registry.Policy, c.Policy, c.Params)
	return func(c Config, random *rand.Rand) policy {
		return &extension{kind: c.Policy, policy: create(extend.Cache{Chunks: c.Chunks, Bytes: extend.Bytes(c.Bytes), Random: random})}
	}, err
}

func (p *extension) admit(o offer) bool {
	p.name = o.name
	p.offered = extend.Chunk{Now: o.now, Name: &p.name, Frame: extend.Bytes(o.frame), Hops: int(o.hops)}
	return p.policy.Admit(p.offered, o.full)
}

func (p *extension) inserted(i slot) {
	*at(&p.used, i) = true
	p.policy.OnInsert(extend.Slot(i), p.offered)
}

func (p *extension) hit(i slot, now time.Duration) { p.policy.OnHit(extend.Slot(i), now) }

func (p *extension) victim() slot {
	i := p.policy.Victim()
	if i < 0 || int(i) >= len(p.used) || !p.used[i] {
		panic(fmt.Sprintf("cache policy %s chose slot %d as its victim, which holds nothing", p.kind, i))
	}
	return slot(i)
}

func (p *extension) removed(i slot) {
	p.used[i] = false
	p.policy.OnRemove(extend.Slot(i))
}
