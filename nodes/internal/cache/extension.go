package cache

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/ccnemu/ccnemu/extend"
	"github.com/ccnemu/ccnemu/internal/registry"
	"github.com/ccnemu/ccnemu/nodes/internal/host"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// extension is a policy that a program has registered.
type extension struct {
	policy  extend.Policy
	kind    string
	used    []bool // by slot
	offered extend.Chunk
	codec   wire.Codec
	name    wire.ShownName // of offered
}

// bindExtension returns a constructor for one store. Each policy that it makes ends the one before.
func bindExtension(c Config, codec wire.Codec, node *host.Host) (func(Config, *rand.Rand) policy, error) {
	create, err := registry.Bind[extend.Cache, extend.Policy](registry.Policy, c.Policy, c.Params)
	var view *host.View
	return func(c Config, random *rand.Rand) policy {
		view.End()
		view = node.For(c.Policy)
		return &extension{kind: c.Policy, codec: codec, policy: create(Describe(c, random, view))}
	}, err
}

// Describe returns what an extension is told of the store.
func Describe(c Config, random *rand.Rand, node extend.Node) extend.Cache {
	return extend.Cache{Chunks: c.Chunks, Bytes: extend.Bytes(c.Bytes), Random: random, Node: node}
}

func (p *extension) admit(o offer) bool {
	p.offered = extend.Chunk{Now: o.now, Name: p.name.Show(p.codec, o.name), Frame: extend.Bytes(o.frame), Hops: int(o.hops)}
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
