package mgmt

import (
	"bytes"
	"testing"
	"time"

	_ "github.com/ccnemu/ccnemu/algorithms"
	"github.com/ccnemu/ccnemu/internal/registry"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// The forwarder's tests run the commands and the datasets on real nodes.

func TestAStrategysNameGivesItsParameters(t *testing.T) {
	c, status := parseStrategy(codec.NewName("/localhost/nfd/strategy/multicast/v=5/retx-suppression-max~500/retx-suppression-multiplier~1.5"))
	if status != Done || c.Kind != "multicast" || registry.Get[time.Duration](c.Params, "max_suppression") != 500*time.Millisecond ||
		registry.Get[float64](c.Params, "suppression_factor") != 1.5 || registry.Get[time.Duration](c.Params, "suppression") != 10*time.Millisecond {
		t.Errorf("%+v, %+v", c, status)
	}
	for name, want := range map[string]Code{
		"/localhost/nfd/strategy/best-route": ok, "/localhost/nfd/strategy/balance": ok, "/best-route": notFound,
		"/localhost/nfd/strategy/best-route/retx-suppression-max~1": Conflict, "/localhost/nfd/strategy/asf/max-timeouts~NaN": Conflict,
	} {
		if _, status := parseStrategy(codec.NewName(name)); status.Code != want {
			t.Errorf("%s: %+v", name, status)
		}
	}
}

// manyFaces is a node that has nothing else.
type manyFaces struct {
	Node
	count int
}

func (n manyFaces) Faces() []Face { return make([]Face, n.count) }

func TestADatasetsSegmentsAreOfOneMoment(t *testing.T) {
	var server Server
	var first, second wire.Packet
	err := codec.ParseData(&first, server.Answer(0, manyFaces{count: 200}, 1, codec.NewName("/localhost/nfd/faces/list")))
	if last, _ := codec.LastChunk(&first); err != nil || last != 1 || codec.Text(first.Name) != "/localhost/nfd/faces/list/v=1/seg=0" {
		t.Fatalf("%v: %+v", err, first)
	}
	err = codec.ParseData(&second, server.Answer(0, manyFaces{}, 1, codec.NewName("/localhost/nfd/faces/list/v=1/seg=1")))
	if err != nil || !bytes.Equal(append(bytes.Clone(first.Payload), second.Payload...), faces(manyFaces{count: 200})) {
		t.Errorf("%v: the segments have %d and %d bytes", err, len(first.Payload), len(second.Payload))
	}
}
