package extend_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ccnemu/ccnemu"
	"github.com/ccnemu/ccnemu/extend"
)

var hopsUp, longestWait = extend.NewField(), extend.NewField()

// seen holds what the extensions of a run have observed.
var seen []string

func see(observation string) {
	if !slices.Contains(seen, observation) {
		seen = append(seen, observation)
	}
}

// patient tries one hop after the other. It counts an Interest's hops, and tells each Data the longest queue on its way.
type patient struct {
	patientParams
	node    extend.Node
	retries extend.Counter
}

type patientParams struct {
	Timeout time.Duration
	Refuses bool
}

func (s *patient) OnInterest(p extend.Pending) {
	if s.Refuses {
		p.Refuse(extend.Prohibited)
		return
	}
	h := p.Interest().Header
	h.Set(hopsUp, h.Get(hopsUp)+1)
	p.Send(p.NextHops()[0].Face, s.Timeout)
}

func (s *patient) OnFailure(p extend.Pending, f extend.Failure) {
	see(fmt.Sprintf("%s: face %d failed for reason %d, from face %d", s.node.Name(), f.Face, f.Reason, p.Interest().From))
	for _, hop := range p.NextHops() {
		if hop.Record.Sends == 0 {
			s.retries.Add(1)
			p.Send(hop.Face, s.Timeout)
			return
		}
	}
}

func (*patient) OnAnswer(extend.Answer) {}

func (s *patient) Stamp(_ time.Duration, to extend.Face, h extend.Header) {
	h.Set(longestWait, max(h.Get(longestWait), uint64(s.node.QueueDelay(to))))
}

// reader is a control that reads those fields. Its window opens only when its timer fires.
type reader struct {
	window     float64
	hops, wait extend.Series
}

func newReader(_ struct{}, d extend.Download) extend.Control {
	r := &reader{window: 1, hops: d.Node.Series("hops"), wait: d.Node.Series("wait_s")}
	d.Node.NewTimer(func(time.Duration) { r.window = 50 }).Set(d.Start + time.Millisecond)
	return r
}

func (r *reader) Window() float64  { return r.window }
func (*reader) OnLoss(extend.Loss) {}

func (r *reader) OnData(d extend.Data) {
	r.hops.Record(float64(d.Header.Get(hopsUp)))
	r.wait.Record(time.Duration(d.Header.Get(longestWait)).Seconds())
}

// surveyor is a placement that reports on its node once a second.
type surveyor struct{}

func newSurveyor(_ struct{}, c extend.Cache) extend.Placement {
	node, topology := c.Node, c.Node.Topology()
	see(fmt.Sprintf("%s of %d: %+v, %v, %v, %v", node.Name(), topology.Nodes(), topology.Node(node.ID()), topology.Betweenness(node.ID()), topology.Caches("surveyor"), topology.Repositories("/v")))
	ticks := node.Counter("ticks")
	var timer extend.Timer
	timer = node.NewTimer(func(now time.Duration) {
		ticks.Add(1)
		see(fmt.Sprintf("%+v, at first %d", node.Link(0), topology.Link(node.ID(), 0).Out.Rate))
		timer.Set(now + time.Second)
	})
	timer.Set(0)
	return surveyor{}
}

func (surveyor) OnMiss(extend.Interest) {}
func (surveyor) Keep(extend.Chunk) bool { return false }

// fickle is an app that starts two downloads, cancels the first, and follows the second with a third.
type fickle struct {
	session extend.Session
	done    int
}

func (a *fickle) Start(now time.Duration) {
	first := a.session.Download(extend.Request{Item: 1, Size: 1e8})
	a.session.Download(extend.Request{Item: 2})
	a.session.Node().NewTimer(func(time.Duration) {
		a.session.Report("cancelled_bytes", float64(a.session.Received(first)))
		a.session.Cancel(first)
	}).Set(now + 100*time.Millisecond)
}

func (a *fickle) OnDone(d extend.Done) {
	a.done++
	if a.done == 1 && d.OK {
		a.session.Download(extend.Request{Item: 3, Size: 1})
	}
}

func (a *fickle) Stop(time.Duration) { a.session.Report("done", float64(a.done)) }

func init() {
	extend.RegisterForwarder("patient", patientParams{}, func(p patientParams, prefix extend.Prefix) extend.Forwarder {
		return &patient{patientParams: p, node: prefix.Node, retries: prefix.Node.Counter("retries")}
	})
	extend.RegisterControl("reader", struct{}{}, newReader)
	extend.RegisterPlacement("surveyor", struct{}{}, newSurveyor)
	extend.RegisterApp("fickle", struct{}{}, func(_ struct{}, s extend.Session) extend.App { return &fickle{session: s} })
	// A program may have taken this name before ccnemu did.
	extend.RegisterControl("bbr", struct{ Mine bool }{}, func(struct{ Mine bool }, extend.Download) extend.Control { return fixed{} })
}

func mustRun(t *testing.T, set ...string) *ccnemu.Results {
	t.Helper()
	seen = nil
	r, err := run(t, append([]string{"nodes={user: {}, edge: {}, a: {}, b: {}}"}, set...)...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func wantSeen(t *testing.T, want ...string) {
	t.Helper()
	if !slices.Equal(seen, want) {
		t.Errorf("saw:\n%s\nwant:\n%s", strings.Join(seen, "\n"), strings.Join(want, "\n"))
	}
}

func TestAProgramsOwnExtensionKeepsItsName(t *testing.T) {
	if r := mustRun(t, "consumers.0.control={kind: bbr, mine: true}"); number(t, r, "downloads.mean_window") != 4 {
		t.Error("ccnemu's own bbr ran")
	}
}

func TestFieldsComeBackInTheDataAndCountAsBytes(t *testing.T) {
	set := []string{"consumers.0.control=reader", "links.0.rate=1Gbit", "links.1.rate=8Mbit", "catalogs.0.chunks=2000", "nodes.edge.cache.size=2000", "run.sample=100ms"}
	plain := mustRun(t, set...)
	r := mustRun(t, append(set, "defaults.node.strategy=patient")...)
	const oneField = 4 + 2 + 1
	if added := number(t, r, "links.bytes", "from=user") - number(t, plain, "links.bytes", "from=user"); added != 2000*oneField {
		t.Errorf("the Interests have grown by %v bytes", added)
	}
	if hops := number(t, r, "summary.own.reader.hops.mean"); hops != 2 {
		t.Errorf("a repository's Data tells of %v hops", hops)
	}
	// Of 50 frames of 1 ms, five are not in the queue.
	if wait := number(t, r, "series.value", "metric=reader.wait_s", "time_s=1"); wait < 0.044 || wait > 0.046 {
		t.Errorf("the Data tells of a wait of %v", wait)
	}
	hit := mustRun(t, append(set, "defaults.node.strategy=patient", "consumers.0.downloads=[{item: 1}, {item: 1, start: 5s}]", "run={sample: 1ms, warmup: 5s}")...)
	if hops := number(t, hit, "summary.own.reader.hops.mean"); hops != 1 {
		t.Errorf("a cache's Data tells of %v hops", hops)
	}
}

func TestAControlsTimerOpensItsWindowAtOnce(t *testing.T) {
	r := mustRun(t, "consumers.0.control=reader", "catalogs.0.chunks=2", "links.0.delay=100ms", "consumers.0.control={kind: reader, timeout: 9s}")
	if got := number(t, r, "downloads.time_s"); got > 0.21 {
		t.Errorf("two chunks took %v s", got)
	}
}

func TestAStrategyTriesAgainAfterATimeoutOrAReturn(t *testing.T) {
	r := mustRun(t, "nodes.edge.strategy={kind: patient, timeout: 10ms}", "links.1.loss=100%")
	wantSeen(t, "edge: face 1 failed for reason 0, from face 0")
	if number(t, r, "counters.value", "counter=patient.retries") != 100 || number(t, r, "downloads.retransmissions") != 0 || number(t, r, "downloads.mean_rtt_s") > 0.015 {
		t.Errorf("a round trip of %v", number(t, r, "downloads.mean_rtt_s"))
	}
	detour := []string{"catalogs.0.at=b", "links=[{ends: [user, edge]}, {ends: [edge, a]}, {ends: [edge, b], cost: 5}, {ends: [a, b]}]", "nodes.edge.strategy=patient", "nodes.a.strategy={kind: patient, refuses: true}"}
	r = mustRun(t, detour...)
	wantSeen(t, "edge: face 1 failed for reason 5, from face 0")
	if number(t, r, "summary.own.patient.retries") != 100 || number(t, r, "links.returns", "to=user") != 0 || number(t, r, "nodes.returned", "node=a") != 100 {
		t.Error("the Returns were not made good")
	}
	r = mustRun(t, append(detour, "routes=shortest", "consumers.0.control={kind: typed, give_up: 1s}")...)
	if number(t, r, "downloads.chunks", "status=refused") != 0 {
		t.Error("the last Return did not go on")
	}
}

func TestANodeKnowsItselfAndItsTimersEndWithIt(t *testing.T) {
	r := mustRun(t, "nodes.edge.cache={size: 7, placement: surveyor}", "consumers.0={at: user, prefix: /v, arrivals: {every: 1s}}", "run={duration: 9.5s, warmup: 1.5s}",
		"events=[{at: 2.5s, link: [edge, user], set: {rate: 5Mbit, reverse: {rate: 6Mbit}}}, {at: 4.6s, node: edge, set: {state: down}}, {at: 6.7s, node: edge, set: {state: up}}]")
	wantSeen(t,
		"edge of 4: {Name:edge Faces:3 CacheChunks:7 CacheBytes:0}, 3, [1], [2 3]",
		"{Peer:0 Out:{Rate:100000000 Delay:1ms} In:{Rate:100000000 Delay:1ms}}, at first 100000000",
		"{Peer:0 Out:{Rate:5000000 Delay:1ms} In:{Rate:6000000 Delay:1ms}}, at first 100000000")
	// At 2, 3 and 4 s, and the new placement's at 6.7, 7.7 and 8.7 s.
	if ticks := number(t, r, "counters.value"); ticks != 6 || number(t, r, "nodes.stored", "node=edge") != 0 {
		t.Errorf("%v ticks", ticks)
	}
}

func TestAnAppStartsAndCancelsDownloadsAndRestartsWithItsNode(t *testing.T) {
	r := mustRun(t, "consumers=[{at: user, prefix: /v, app: {kind: fickle, start: 1s}, control: typed}, {at: edge, prefix: /v, arrivals: {every: 500ms}}]", "run.duration=4s",
		"events=[{at: 2s, node: user, set: {state: down}}, {at: 3s, node: user, set: {state: up}}]", "expect=[{of: summary.own.fickle.done, equals: 2}]")
	names, _ := r.Texts("downloads.name", "node=user")
	statuses, _ := r.Texts("downloads.status", "node=user")
	if len(names) != 6 || !strings.HasPrefix(names[0], "/v/1/1") || !slices.Equal(names[1:3], []string{"/v/2", "/v/3/1"}) || !slices.Equal(statuses[3:], []string{"cancelled", "ok", "ok"}) {
		t.Errorf("%v: %v", names, statuses)
	}
	if starts, _ := r.Numbers("downloads.start_s"); len(starts) != 14 || !slices.IsSorted(starts) {
		t.Errorf("starts: %v", starts)
	}
	if got := number(t, r, "apps.value", "metric=cancelled_bytes", "start_s=3", "end_s=4"); got == 0 || got != number(t, r, "downloads.bytes", "status=cancelled", "start_s=3") {
		t.Errorf("%v bytes were cancelled", got)
	}
}
