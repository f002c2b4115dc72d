//go:build linux

package daemon

import (
	"runtime"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/nodes/internal/face"
)

const (
	us     = Instant(time.Microsecond)
	ms     = Instant(time.Millisecond)
	chunks = 3
)

// recordedLinks keeps what a node sends, as frames that are due when they left.
type recordedLinks struct{ sent []face.Frame }

func (l *recordedLinks) Reserve(to nodes.Face, size int, departure Instant) []byte {
	l.sent = append(l.sent, face.Frame{Bytes: make([]byte, size), Face: to, Due: departure})
	return l.sent[len(l.sent)-1].Bytes
}

func (*recordedLinks) Flush()              {}
func (*recordedLinks) FD() int32           { return -1 }
func (*recordedLinks) Read(*face.Line) int { return 0 }
func (*recordedLinks) Tallies() []Tally    { return nil }
func (*recordedLinks) Drops() uint64       { return 0 }

func newTestWorker(t *testing.T) *worker {
	t.Helper()
	w, err := newWorker(true)
	must(t, err)
	w.buffers = face.NewBuffers(1500)
	return w
}

// configOf describes a node with one face, which serves a catalog or asks through that face.
func configOf(id nodes.ID, serves bool) nodes.Config {
	return nodes.Config{
		Forwarding: nodes.Forwarding{ID: id, Faces: 1, Strategy: "best", Chunking: nodes.Chunking{Segment: 5, End: 7}},
		Catalogs:   []nodes.CatalogConfig{{Prefix: "/v", Items: 1, Classes: 1, Chunks: chunks, ChunkSize: 100, Format: nodes.Format{Chunking: nodes.Chunking{Segment: 5, End: 7}}}},
		Controls:   []nodes.Control{{Kind: "fixed", Window: chunks, Timeout: time.Minute, Lifetime: time.Minute, GiveUp: time.Hour}},
		Sample:     time.Hour,
		Setting:    nodes.Setting{Routes: []nodes.Route{{Serves: serves, Hops: []nodes.Hop{{Weight: 1}}}}},
	}
}

// rigged is a driver whose run began at the wall time zero.
type rigged struct {
	*driver
	links *recordedLinks
}

func rig(t *testing.T, w *worker, config nodes.Config) rigged {
	t.Helper()
	links := &recordedLinks{}
	d := w.addDriver(config.Forwarding.ID, links)
	must(t, w.configure(d, &configuration{Node: config, Speed: 1}))
	d.setEpoch(0)
	return rigged{d, links}
}

func (r rigged) hold(frame face.Frame, due Instant) {
	buffer := r.worker.buffers.Take()
	r.line.Hold(face.Frame{Bytes: buffer[:copy(buffer, frame.Bytes)], Due: due})
}

// interests returns the Interests of a download that was due at 1 ms, and began 100 µs late.
func interests(t *testing.T, w *worker) []face.Frame {
	t.Helper()
	user := rig(t, w, configOf(0, false))
	w.schedule(user.driver, []nodes.Job{{Flow: 1, Item: 1, Start: time.Millisecond}})
	user.turn(ms + 100*us)
	if len(user.links.sent) != chunks || user.links.sent[0].Due > ms+1 {
		t.Fatalf("sent %+v", user.links.sent)
	}
	return user.links.sent
}

func TestAnAnswerLeavesAsOfWhenItsFrameWasDue(t *testing.T) {
	const due = 10 * ms
	for name, c := range map[string]struct{ late, lost, behind Instant }{
		"early":            {late: -early},
		"a wake-up late":   {late: 80 * us},
		"beyond absorbing": {late: mostAbsorbed + 300*us, lost: 300 * us},
		"after a stall":    {late: mostAbsorbed + 5*ms, lost: 5 * ms, behind: 4 * ms},
	} {
		w := newTestWorker(t)
		repo := rig(t, w, configOf(1, true))
		repo.hold(interests(t, w)[0], due)
		repo.turn(due - early - 1)
		if len(repo.links.sent) > 0 {
			t.Fatalf("%s: the frame was handled too early", name)
		}
		repo.turn(due + c.late)
		h := repo.report().Health
		if got := repo.links.sent[0].Due; got != due+c.lost {
			t.Errorf("%s: the Data left %d ns after its Interest was due, want %d", name, got-due, c.lost)
		}
		if Instant(h.Frames.Sum) != max(0, c.late) || Instant(h.Frames.Sum-h.Absorbed) != c.lost || Instant(h.Behind) != c.behind {
			t.Errorf("%s: late by %s, of which %s is absorbed, and behind for %s", name, h.Frames.Sum, h.Absorbed, h.Behind)
		}
	}
}

func TestAFrameOutOfOrderKeepsItsTimeButTheNodesClockGoesOn(t *testing.T) {
	w := newTestWorker(t)
	asked, repo := interests(t, w), rig(t, w, configOf(1, true))
	repo.hold(asked[0], 10*ms)
	repo.turn(10 * ms)
	repo.hold(asked[1], 10*ms-50*us)
	repo.turn(10*ms + 20*us)
	if got := repo.links.sent[1].Due; got != 10*ms-50*us || repo.clock != 10*ms {
		t.Errorf("it left at %d, and the clock is at %d", got, repo.clock)
	}
}

func TestAWorkerIsBehindWheneverAnyOfItsNodesIs(t *testing.T) {
	w := newTestWorker(t)
	interest := interests(t, w)[0]
	var h nodes.Health
	for id := range nodes.ID(5) {
		repo, due := rig(t, w, configOf(1+id, true)), Instant(1+id)*10*ms
		repo.hold(interest, due)
		repo.turn(due + mostAbsorbed + 3*ms)
		h = repo.report().Health
	}
	if h.Behind != 2*time.Millisecond || h.WorkerBehind != 5*h.Behind {
		t.Errorf("a node was behind for %s, and the worker for %s", h.Behind, h.WorkerBehind)
	}
}

func TestANodeWithEndlessWorkLetsTheOthersHaveTheirTurn(t *testing.T) {
	w := newTestWorker(t)
	config := configOf(2, true)
	config.Catalogs[0].Chunks = 1 << 30
	interest, busy, repo := interests(t, w)[0], rig(t, w, config), rig(t, w, configOf(1, true))
	w.schedule(busy.driver, []nodes.Job{{Flow: 1, Item: 1}})
	repo.hold(interest, face.Now())
	w.charge(repo.driver)
	for range 10 {
		w.now = face.Now()
		w.runDueNodes()
	}
	if stats := busy.node.Stats(false); len(repo.links.sent) != 1 || stats.Active != 1 || stats.Produced == 0 {
		t.Errorf("the other node sent %d frames, and the busy one has %+v", len(repo.links.sent), stats)
	}
}

func TestAWorkerSleepsOnceABusyNodeHasBeenReplaced(t *testing.T) {
	w := newTestWorker(t)
	user := rig(t, w, configOf(0, false))
	w.schedule(user.driver, []nodes.Job{{Flow: 1, Item: 1}})
	must(t, w.configure(user.driver, &configuration{Node: configOf(0, false), Speed: 1}))
	w.runDueNodes()
	if got := w.deadline(); got != face.Never {
		t.Errorf("it would wake at %d", got)
	}
}

func TestSpinningTakesATenthOfTheTimeAtMost(t *testing.T) {
	const length = 1000 * ms
	spun := func(s spinner, udp *face.UDP, from nodes.Face, gap Instant) (total Instant) {
		line := face.NewLine(face.NewBuffers(100))
		d := &driver{line: line, udp: udp}
		for now := gap; now < length; now += gap {
			line.Hold(face.Frame{Face: from, Due: now + gap})
			if wake := s.wakeFor(now, d); wake != face.Never {
				s.start(wake, line)
				total += s.until - wake
			}
			line.Pop()
		}
		return total
	}
	on := spinner{allowed: true}
	if got := spun(on, nil, face.ViaTap, 10*ms); got != 99*spinLead {
		t.Errorf("99 frames far apart had %d ns", got)
	}
	if got := spun(on, nil, face.ViaTap, 200*us); got < length/11 || got > length/9 {
		t.Errorf("frames close together had %d ns", got)
	}
	if got := spun(on, new(face.UDP), 0, 10*ms); got != 99*spinLead {
		t.Errorf("99 datagrams far apart had %d ns", got)
	}
	if got := spun(on, nil, 0, 10*ms) + spun(spinner{}, nil, face.ViaTap, 10*ms); got != 0 {
		t.Errorf("a node's own frames, or a worker without a core, had %d ns", got)
	}
}

var garbage []byte

func TestACollectionIsSeenWhileItRuns(t *testing.T) {
	var c collector
	runtime.GC()
	c.running()
	runtime.GC()
	if c.running() {
		t.Error("a collection that has ended seems to run")
	}
	for i := 0; !c.running(); i++ {
		garbage = make([]byte, 1024)
		if i > 1e6 {
			t.Fatal("a gigabyte of garbage was collected unseen")
		}
	}
}

// floodedLinks has full batches to read for a while, and a descriptor that is always ready.
type floodedLinks struct {
	recordedLinks
	fd, batches int
}

func (l *floodedLinks) FD() int32 { return int32(l.fd) }

func (l *floodedLinks) Read(*face.Line) int {
	l.batches = max(0, l.batches-1)
	return min(1, l.batches) * face.Batch
}

func TestABusySocketIsPolledAndIsWatchedAgainBeforeTheWorkerSleeps(t *testing.T) {
	fd, err := unix.Eventfd(1, unix.EFD_CLOEXEC)
	must(t, err)
	defer unix.Close(fd)
	w := newTestWorker(t)
	d := w.addDriver(0, &floodedLinks{fd: fd, batches: batchesPerRound + 1})
	must(t, w.poller.Add(d.socket.FD()))
	round := func() (awake, watched bool) {
		w.readFrames(d)
		awake = w.deadline() <= w.now
		must(t, w.watchQuietSockets(!awake))
		events, err := w.poller.Wait(0)
		must(t, err)
		return awake, len(events) > 0
	}
	if awake, watched := round(); !awake || watched {
		t.Errorf("in a flood, the worker is awake: %v, and the socket is watched: %v", awake, watched)
	}
	if awake, watched := round(); awake || !watched {
		t.Errorf("after it, the worker is awake: %v, and the socket is watched: %v", awake, watched)
	}
}
