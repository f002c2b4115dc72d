package host

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/ccnemu/ccnemu/extend"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// ring has four nodes. Link i joins node i to the next.
func ring() *Topology {
	t := &Topology{Nodes: make([]TopologyNode, 4)}
	for id := range extend.NodeID(4) {
		t.Links = append(t.Links, TopologyLink{Ends: [2]extend.NodeID{id, (id + 1) % 4}, Cost: 1})
	}
	return t
}

func TestTheWayToAWaypointAvoidsLinksAndIsEachNodesOwn(t *testing.T) {
	topology := ring()
	told, untold := New(Config{Faces: 2, Topology: topology}), New(Config{Faces: 2, Topology: topology})
	told.SetLinks(nil, []int{0})
	for h, want := range map[*Host]wire.Face{told: 1, untold: 0} {
		if face, ok := h.Towards(1); !ok || face != want {
			t.Errorf("face %d, %v; want %d", face, ok, want)
		}
	}
	told.SetLinks(nil, []int{0, 1})
	for _, nowhere := range []wire.NodeID{0, 1, 9} {
		if face, ok := told.Towards(nowhere); ok {
			t.Errorf("face %d leads to node %d", face, nowhere)
		}
	}
}

func TestTimersFireInOrderUnlessStoppedOrEnded(t *testing.T) {
	h := New(Config{})
	var fired []string
	set := func(v *View, name string, at time.Duration) extend.Timer {
		timer := v.NewTimer(func(time.Duration) { fired = append(fired, name) })
		timer.Set(at)
		return timer
	}
	live, ended := h.For("a"), h.For("b")
	set(live, "moved", 1).Set(5)
	set(live, "stopped", 2).Stop()
	set(ended, "ended", 3)
	set(live, "first", 4)
	set(live, "late", 7)
	ended.End()
	h.Now = 6
	h.FireTimers()
	if len(fired) > 0 {
		t.Errorf("asleep, it fired %v", fired)
	}
	h.Awake = true
	h.FireTimers()
	if !slices.Equal(fired, []string{"first", "moved"}) || h.Deadline() != 7 {
		t.Errorf("fired %v; the next is due at %d", fired, h.Deadline())
	}
}

func TestFiguresLeaveOutTheWarmupAndSurviveTheirExtension(t *testing.T) {
	h := New(Config{Warmup: time.Second})
	h.For("a").Counter("n").Add(100)
	h.Now = time.Second
	for _, value := range []float64{1, 4} {
		h.For("a").Counter("n").Add(value)
		h.For("a").Series("n").Record(value)
	}
	h.For("b").Counter("n").Add(math.Inf(1))
	if got := h.Counters(); !slices.Equal(got, []Figure{{Name: "a.n", Value: 5}, {Name: "b.n", Unknown: true}}) {
		t.Error(got)
	}
	if first, second := h.Sample(), h.Sample(); !slices.Equal(first, []Figure{{Name: "a.n", Value: 2.5}}) || second != nil {
		t.Error(first, second)
	}
}

func TestAHeaderLeavesItsPacketAloneAndHoldsAnyFourFields(t *testing.T) {
	packet := append(wire.Fields(nil).With(1, 7), "rest"...)
	var h Header
	h.Open(&wire.Header{Fields: packet[:3]})
	for field := range extend.Field(4) {
		h.Set(field+1, math.MaxUint64)
	}
	if string(packet) != "\x01\x01\x07rest" || h.Get(4) != math.MaxUint64 {
		t.Errorf("the packet is now %q", packet)
	}
	defer func() {
		if recover() == nil {
			t.Error("a fifth field of eight bytes has found room")
		}
	}()
	h.Set(5, math.MaxUint64)
}
