package forwarder

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	ndntlv "github.com/ccnemu/ccnemu/nodes/internal/tlv"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// ndn-cxx refuses a response with any other parameters, or in another order.
func TestResponsesHaveJustTheParametersOfNFDs(t *testing.T) {
	app := newMesh(t, line, nil).attach(1)
	face := number(105, 258)
	for _, c := range []struct {
		operation   string
		given, want [][]byte
	}{
		{"rib/register", nil, [][]byte{face, number(111, 0), number(106, 0), number(108, 1)}},
		{"rib/register", [][]byte{number(111, 65), number(108, 2), number(109, 5000)}, [][]byte{face, number(111, 65), number(106, 0), number(108, 2), number(109, 5000)}},
		{"rib/unregister", nil, [][]byte{face, number(111, 0)}},
		{"strategy-choice/set", [][]byte{strategyNamed("best-route/v=5")}, [][]byte{strategyNamed("best-route")}},
		{"strategy-choice/unset", nil, nil},
	} {
		if status, echo := app.command(c.operation, "/p", c.given...); status != 200 || !bytes.Equal(echo, append(nameOf("/p"), slices.Concat(c.want...)...)) {
			t.Errorf("%s: status %d with %x", c.operation, status, echo)
		}
	}
}

func TestRefusedCommandsHaveAStatus(t *testing.T) {
	app := newMesh(t, line, nil).attach(1)
	for _, c := range []struct {
		operation, prefix string
		parameter         []byte
		want              uint64
	}{
		{"rib/register", "/own", nil, 409},
		{"rib/register", "/p", number(105, 256), 403},
		{"rib/register", "/p", number(105, 1<<32+258), 410},
		{"rib/register", "/p", element(106, []byte{1, 2, 3}), 400},
		{"rib/register", strings.Repeat("/a", 33), nil, 414},
		{"strategy-choice/set", "/p", strategyNamed("nope"), 404},
		{"strategy-choice/set", "/p", strategyNamed("asf/v=5/probing-interval~5"), 409},
		{"strategy-choice/set", "/p", strategyNamed("asf/v=5/probing-interval~5000/max-timeouts~2"), 200},
		{"strategy-choice/unset", "/", nil, 400},
		{"faces/create", "/p", nil, 501},
		{"cs/erase", "/p", nil, 501},
	} {
		if status, _ := app.command(c.operation, c.prefix, c.parameter); status != c.want {
			t.Errorf("%s %s with %x: status %d, want %d", c.operation, c.prefix, c.parameter, status, c.want)
		}
	}
}

func TestARegistrationEndsUnlessItIsRenewed(t *testing.T) {
	m := newMesh(t, line, nil)
	producer, user := m.attach(2), m.attach(0)
	for range 2 {
		producer.mustCommand("rib/register", "/p", number(109, 1000))
		m.wait(900 * time.Millisecond)
	}
	user.send(ask("/p/1"))
	m.wait(100 * time.Millisecond)
	user.send(ask("/p/2"))
	producer.expect("interest /p/1")
	user.expect("nack 1 /p/2")
}

func TestAChoiceOfStrategyTakesEffectWhileInterestsArePending(t *testing.T) {
	m := newMesh(t, line, nil)
	left, right, user := m.attach(0, "/p"), m.attach(2, "/p"), m.attach(1)
	user.mustCommand("strategy-choice/set", "/p", strategyNamed("multicast"))
	user.send(ask("/p/1"))
	user.mustCommand("strategy-choice/unset", "/p")
	user.send(ask("/p/2"))
	left.expect("interest /p/1; interest /p/2")
	right.expect("interest /p/1")
	right.send(reply("/p/1", 0, 1))
	user.mustCommand("strategy-choice/set", "/", strategyNamed("asf"))
	user.send(ask("/own/1/v=1/seg=0"))
	user.expect("data /p/1; data /own/1/v=1/seg=0")
}

// records returns the values of a dataset's records, through all its segments.
func (a *meshApp) records(dataset string) (all [][]byte) {
	a.send(ask("/localhost/nfd/"+dataset, canBePrefix, mustBeFresh))
	first := a.got[0]
	last, _ := ndnCodec.LastChunk(&first)
	stem := strings.TrimSuffix(ndnCodec.Text(first.Name), "/seg=0")
	for segment := range last {
		a.send(ask(fmt.Sprint(stem, "/seg=", segment+1)))
	}
	var content []byte
	for _, p := range a.got {
		content = append(content, p.Payload...)
	}
	a.got = nil
	for _, record, rest, ok := ndntlv.Next(content); ok; _, record, rest, ok = ndntlv.Next(rest) {
		all = append(all, record)
	}
	return all
}

func TestDatasets(t *testing.T) {
	m := newMesh(t, line, withStores)
	producer, user := m.attach(2), m.attach(0)
	for i := range 1000 {
		producer.mustCommand("rib/register", fmt.Sprintf("/p/%03d", i))
	}
	user.send(ask("/own/1/v=1/seg=0"))
	user.send(ask("/own/1/v=1/seg=0"))
	user.got = nil

	routes := user.records("rib/list")
	want := append(nameOf("/p/000"), element(129, number(105, 256), number(111, 128), number(106, 2), number(108, 1))...)
	if len(routes) != 1001 || !bytes.Equal(routes[0], want) {
		t.Errorf("%d routes, the first %x", len(routes), routes[0])
	}
	want = slices.Concat(number(131, 100), number(108, 3), number(135, 1), number(129, 1), number(130, 1))
	if got := user.records("cs/info"); len(got) != 1 || !bytes.Equal(got[0], want) {
		t.Errorf("the store is %x", got)
	}
	links := user.records("faces/query/" + ndnCodec.Text(element(8, element(150, element(131, []byte("ether"))))))
	if faces := user.records("faces/list"); len(faces) != 3 || len(links) != 1 || !bytes.Equal(faces[1], links[0]) || !bytes.Contains(links[0], []byte("ether://n1")) {
		t.Errorf("the faces are %q, and the links %q", faces, links)
	}
}

func TestAFloodOfCommandsIsRefusedForAWhile(t *testing.T) {
	m := newMesh(t, "01", nil)
	flooder := m.attach(0)
	counts := map[uint64]int{}
	for i := range 25_000 {
		status, _ := flooder.command("rib/register", fmt.Sprint("/p/", i))
		counts[status]++
	}
	if counts[200] != maxOfOneFace || counts[507] == 0 || counts[429] == 0 {
		t.Errorf("the statuses are %v", counts)
	}
	m.wait(10 * time.Millisecond)
	m.attach(0, "/other")
}

func FuzzManagement(f *testing.F) {
	f.Add([]byte(commandName("rib/register", "/p", number(105, 258), number(109, 5))), []byte(commandName("rib/unregister", "/p")))
	f.Add([]byte(commandName("strategy-choice/set", "/own", strategyNamed("asf/v=5/max-timeouts~2"))), []byte(commandName("strategy-choice/unset", "/own")))
	f.Add(append([]byte(ndnCodec.NewName("faces/query")), element(8, element(150, number(105, 256)))...), []byte(ndnCodec.NewName("rib/list/v=1/seg=0")))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		m := newMesh(t, line, nil)
		app := m.attach(1, "/q")
		for _, name := range []wire.Name{first, second, ndnCodec.NewName("fib/list"), ndnCodec.NewName("status/general"), ndnCodec.NewName("strategy-choice/list")} {
			app.send(element(5, element(7, ndnCodec.NewName("/localhost/nfd"), name)))
			m.attach(0).send(ask("/p/a"))
			m.attach(0).send(ask("/own/1/v=1/seg=0"))
		}
		if got := len(app.got); got < 3 {
			t.Fatalf("only %d requests were answered", got)
		}
		app.detach()
		if m.announced.Len() != 0 {
			t.Fatal("a registration has outlived its application")
		}
	})
}
