package forwarder

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	_ "github.com/ccnemu/ccnemu/algorithms"
	"github.com/ccnemu/ccnemu/extend"
	"github.com/ccnemu/ccnemu/nodes/internal/host"
	"github.com/ccnemu/ccnemu/nodes/internal/producer"
	"github.com/ccnemu/ccnemu/nodes/internal/rib"
	ndntlv "github.com/ccnemu/ccnemu/nodes/internal/tlv"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

var ndnCodec = wire.Codec{Protocol: wire.NDN}

// mesh is a lab of NDN on a virtual clock, whose links take no time. Its last node serves the catalog /own.
type mesh struct {
	t         testing.TB
	now       time.Duration
	nodes     []*meshNode
	announced rib.Table
	inFlight  []meshPacket
	frames    int // that have crossed a link
}

type meshNode struct {
	*Forwarder
	mesh *mesh
	far  []meshEnd // by face
	apps map[wire.Face]*meshApp
}

type meshEnd struct {
	node *meshNode
	face wire.Face
}

type meshPacket struct {
	from meshEnd
	raw  []byte
}

type meshApp struct {
	meshEnd
	got []wire.Packet
}

// newMesh takes its links as pairs of digits.
func newMesh(t testing.TB, links string, change func(*Config)) *mesh {
	m, topology := &mesh{t: t}, &host.Topology{}
	for link := range strings.FieldsSeq(links) {
		a, b := int(link[0]-'0'), int(link[1]-'0')
		for len(m.nodes) <= max(a, b) {
			topology.Nodes = append(topology.Nodes, host.TopologyNode{Name: fmt.Sprint("n", len(m.nodes))})
			m.nodes = append(m.nodes, &meshNode{mesh: m, apps: map[wire.Face]*meshApp{}})
		}
		topology.Links = append(topology.Links, host.TopologyLink{Ends: [2]extend.NodeID{extend.NodeID(a), extend.NodeID(b)}, Cost: 1})
		there, back := meshEnd{m.nodes[b], wire.Face(len(m.nodes[b].far))}, meshEnd{m.nodes[a], wire.Face(len(m.nodes[a].far))}
		m.nodes[a].far, m.nodes[b].far = append(m.nodes[a].far, there), append(m.nodes[b].far, back)
	}
	own := producer.New(producer.Config{Prefix: "/own", Items: 9, Classes: 9, Chunks: 3, PacketSize: 1000, Format: wire.Format{Protocol: wire.NDN}})
	for id, n := range m.nodes {
		config := Config{ID: wire.NodeID(id), Faces: len(n.far), Aggregate: true, Strategy: "best", Protocol: wire.NDN, MTU: 1500, Topology: topology}
		if change != nil {
			change(&config)
		}
		var err error
		n.Forwarder, err = New(config, []*producer.Catalog{own}, n, nil)
		if err != nil {
			t.Fatal(err)
		}
		route := Route{Serves: true}
		if face, onward := n.host.Towards(wire.NodeID(len(m.nodes) - 1)); onward {
			route = Route{Hops: []Hop{{Face: face}}}
		}
		n.SetRoutes([]Route{route})
	}
	return m
}

func (n *meshNode) Reserve(face wire.Face, size int) []byte {
	if !isApplication(face) && size > n.config.MTU {
		n.mesh.t.Errorf("a frame of %d bytes was sent", size)
	}
	raw := make([]byte, size)
	n.mesh.inFlight = append(n.mesh.inFlight, meshPacket{meshEnd{n, face}, raw})
	return raw
}

func (n *meshNode) Announce(c rib.Change) { n.mesh.announced.Apply(c) }
func (n *meshNode) Announced() *rib.Table { return &n.mesh.announced }

// wait lets some time pass, and delivers all that is sent.
func (m *mesh) wait(d time.Duration) {
	m.now += d
	for _, n := range m.nodes {
		n.Advance(m.now)
	}
	for steps := 0; len(m.inFlight) > 0; steps++ {
		if steps > 10_000 {
			m.t.Fatal("packets keep going round")
		}
		p := m.inFlight[0]
		m.inFlight = m.inFlight[1:]
		if !isApplication(p.from.face) {
			to := p.from.node.far[p.from.face]
			m.frames++
			to.node.Receive(m.now, to.face, p.raw)
		} else if app := p.from.node.apps[p.from.face]; app != nil {
			app.take(p.raw)
		}
	}
}

// attach returns an application that has registered some prefixes.
func (m *mesh) attach(node int, prefixes ...string) *meshApp {
	n := m.nodes[node]
	a := &meshApp{meshEnd: meshEnd{n, n.Attach()}}
	n.apps[a.face] = a
	for _, prefix := range prefixes {
		a.mustCommand("rib/register", prefix)
	}
	return a
}

func (a *meshApp) take(raw []byte) {
	var p wire.Packet
	err := ndnCodec.Parse(&p, raw)
	if err != nil || p.Kind > wire.Return || p.Flow != 0 {
		a.node.mesh.t.Fatalf("an application got %x: %v", raw, err)
	}
	a.got = append(a.got, p)
}

func (a *meshApp) send(raw []byte) {
	a.node.Receive(a.node.mesh.now, a.face, slices.Clone(raw))
	a.node.mesh.wait(0)
}

func (a *meshApp) detach() {
	delete(a.node.apps, a.face)
	a.node.Detach(a.node.mesh.now, a.face)
	a.node.mesh.wait(0)
}

// expect compares what has come since the last call with a description, and returns it.
func (a *meshApp) expect(want string) (got []wire.Packet) {
	a.node.mesh.t.Helper()
	var words []string
	for _, p := range a.got {
		what := map[wire.Kind]string{wire.Interest: "interest", wire.Data: "data", wire.Return: fmt.Sprint("nack ", p.Code)}[p.Kind]
		words = append(words, strings.TrimSpace(fmt.Sprintf("%s %s %s", what, ndnCodec.Text(p.Name), p.Token)))
	}
	if strings.Join(words, "; ") != want {
		a.node.mesh.t.Errorf("at node %d: got %q, want %q", a.node.config.ID, words, want)
	}
	got, a.got = a.got, nil
	return got
}

func element(t ndntlv.Type, parts ...[]byte) []byte {
	return ndntlv.Append(nil, t, slices.Concat(parts...))
}

func number(t ndntlv.Type, v uint64) []byte { return ndntlv.AppendInteger(nil, t, v) }

func nameOf(text string) []byte { return element(7, ndnCodec.NewName(text)) }

// Some elements of an Interest.
var (
	canBePrefix = element(33)
	mustBeFresh = element(18)
	oneNonce    = element(10, []byte("once"))
)

func ask(name string, elements ...[]byte) []byte {
	return element(5, nameOf(name), slices.Concat(elements...))
}

func reply(name string, freshness time.Duration, size int) []byte {
	return wire.Object{Format: &wire.Format{Protocol: wire.NDN, Expiry: freshness}, Name: ndnCodec.NewName(name)}.Append(nil, wire.Clock{}, 0, nil, make([]byte, size))
}

func inLinkPacket(header, packet []byte) []byte { return element(100, header, element(80, packet)) }

func withToken(token string, packet []byte) []byte {
	return inLinkPacket(element(98, []byte(token)), packet)
}

// request returns the content of the Data that answers a name under /localhost/nfd.
func (a *meshApp) request(name wire.Name) []byte {
	a.node.mesh.t.Helper()
	before := len(a.got)
	a.send(element(5, element(7, ndnCodec.NewName("/localhost/nfd"), name), canBePrefix))
	if len(a.got) != before+1 {
		a.node.mesh.t.Fatalf("%s got no answer", ndnCodec.Text(name))
	}
	answer := a.got[before]
	a.got = a.got[:before]
	return answer.Payload
}

func commandName(operation, prefix string, parameters ...[]byte) wire.Name {
	return append(ndnCodec.NewName(operation), element(8, element(104, nameOf(prefix), slices.Concat(parameters...)))...)
}

// command returns the status, and the parameters of the response.
func (a *meshApp) command(operation, prefix string, parameters ...[]byte) (status uint64, echo []byte) {
	a.node.mesh.t.Helper()
	response := ndntlv.Find(a.request(commandName(operation, prefix, parameters...)), 101)
	status, _ = ndntlv.Integer(ndntlv.Find(response, 102))
	return status, ndntlv.Find(response, 104)
}

func (a *meshApp) mustCommand(operation, prefix string, parameters ...[]byte) {
	a.node.mesh.t.Helper()
	if status, _ := a.command(operation, prefix, parameters...); status != 200 {
		a.node.mesh.t.Fatalf("%s %s: status %d", operation, prefix, status)
	}
}

func strategyNamed(name string) []byte { return element(107, nameOf("/localhost/nfd/strategy/"+name)) }
