package consumer

import (
	"cmp"
	"math"
	"math/rand/v2"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Status is how a download ended.
type Status string

// The ways for a download to end.
const (
	OK          Status = "ok"
	TimedOut    Status = "timeout"      // no Data for the give-up time
	NoRoute     Status = "no_route"     // the same, with Interests coming back unrouted
	Refused     Status = "refused"      // the same, with Interests coming back for another reason
	Corrupt     Status = "corrupt"      // a payload was not the catalog's
	Unfinished  Status = "unfinished"   // the run ended first
	NodeStopped Status = "node_stopped" // its own node was down
)

// Result is the record of a download that has ended.
type Result struct {
	Flow            wire.Flow
	Status          Status
	End             time.Duration
	Chunks          wire.Chunk // received
	Payload         int64      // bytes received
	Retransmissions int64
	WindowSum       int64         // of ⌊W⌋ as each Data came
	RoundTrips      int64         // Data for Interests that left once
	RoundTripSum    time.Duration // of those
	DelaySum        time.Duration // from each chunk's first Interest to its Data
	Parts           []Part
}

// Part is the chunks of a download that came by one route and were shared alike.
type Part struct {
	Trace         wire.Trace
	Chunks        wire.Chunk
	DataBytes     int64 // of whole frames
	InterestBytes int64
	First, Last   int64 // the places of its first and last chunk in the order of asking
}

// Content is what a download asks for.
type Content interface {
	AppendName(wire.Name, wire.Chunk) wire.Name
	// Chunk reads a name that AppendName has made.
	Chunk(wire.Name) (wire.Chunk, bool)
	// Size returns its chunks, or zero if its Data must tell, and the bytes of a Data frame.
	Size() (chunks wire.Chunk, frame int)
	// Check reports whether a Data is right, and returns the chunks as far as they are known.
	Check(*wire.Packet, wire.Chunk) (chunks wire.Chunk, ok bool)
}

const unknownLength wire.Chunk = math.MaxUint32

// Download is one item on its way.
type Download struct {
	config  *Config
	content Content
	name    wire.Name // scratch
	held    bool
	chunks  wire.Chunk
	control control
	order   order
	flight  flight
	loss    lossDetector

	lastData   time.Duration
	lastReturn wire.ReturnCode // since lastData
	result     Result
	parts      map[wire.Trace]int // into result.Parts, once there are two
	frameBytes int64
}

// Start begins a download. The Config must have been prepared.
func Start(now time.Duration, c *Config, content Content, flow wire.Flow, seed uint64) *Download {
	random := rand.New(rand.NewPCG(seed, 1<<32|uint64(flow&^wire.Unmeasured)))
	chunks, frame := content.Size()
	d := &Download{
		config: c, content: content, chunks: cmp.Or(chunks, unknownLength),
		control:  c.create(setting{Config: c, start: now, frame: frame, random: random}),
		flight:   newFlight(),
		loss:     lossDetector{floor: c.MinTimeout, answeredSentAt: now, backoffAt: now},
		lastData: now,
		result:   Result{Flow: flow},
	}
	if c.RandomOrder && chunks > 0 {
		d.order = randomOrder(d.chunks, random)
	}
	return d
}

// Result returns the record so far. Its Status is empty while the download is under way.
func (d *Download) Result() *Result { return &d.result }

// Window returns the congestion window, or zero if the control has none.
func (d *Download) Window() float64 { return d.control.window() }

// FrameBytes returns the bytes of the Data frames received.
func (d *Download) FrameBytes() int64 { return d.frameBytes }

// End ends the download, unless it has ended.
func (d *Download) End(now time.Duration, status Status) {
	if d.result.Status == "" {
		d.result.Status, d.result.End = status, now
	}
}

// Hold stops new Interests, or allows them again. It reports whether that is a change.
func (d *Download) Hold(now time.Duration, held bool) bool {
	changed := d.held != held
	if d.held = held; changed && d.flight.count == 0 {
		d.lastData = now // the pause was no silence
	}
	return changed
}

// Next appends the next Interest to b if one is due. Call it until it returns false.
func (d *Download) Next(now time.Duration, b []byte) ([]byte, bool) {
	if now >= d.giveUpAt() {
		d.End(now, d.giveUpStatus())
	}
	if d.result.Status != "" {
		return b, false
	}
	for f := &d.flight; d.lateAt() <= now; f.unexpired = f.at(f.unexpired).newer {
		d.control.late(now, f.at(f.unexpired).sentAt)
	}
	t := d.flight.oldest
	switch {
	case d.repeatAt() <= now:
		d.result.Retransmissions++
		d.control.lost(now, d.flight.at(t).sentAt, d.flight.count)
		d.loss.repeated(d.flight.at(t).sentAt, now)
		d.flight.repeat(t, now)
	case d.newAt() <= now:
		t = d.flight.add(now)
	default:
		return b, false
	}
	d.control.sent(now)
	lifetime := d.config.Lifetime
	if lifetime == 0 {
		lifetime = d.loss.lifetime()
	}
	d.name = d.content.AppendName(d.name[:0], d.order.chunk(t))
	return wire.AppendInterest(b, d.name, d.result.Flow, lifetime), true
}

// Deadline returns when Next has work again. It may lie in the past.
func (d *Download) Deadline() time.Duration {
	return min(d.giveUpAt(), d.lateAt(), d.repeatAt(), d.newAt())
}

func (d *Download) giveUpAt() time.Duration {
	if d.flight.count == 0 {
		return never
	}
	return d.lastData + d.config.GiveUp
}

func (d *Download) giveUpStatus() Status {
	switch d.lastReturn {
	case 0:
		return TimedOut
	case wire.NoRoute:
		return NoRoute
	}
	return Refused
}

// lateAt returns when an Interest outlives the control's timer. Data that takes exactly that long is in time.
func (d *Download) lateAt() time.Duration {
	timer := d.control.timer()
	if d.flight.unexpired == none || timer == never {
		return never
	}
	return d.flight.at(d.flight.unexpired).sentAt + timer + 1
}

func (d *Download) repeatAt() time.Duration {
	if d.flight.oldest == none {
		return never
	}
	sentAt := d.flight.at(d.flight.oldest).sentAt
	var lostAt time.Duration
	switch timer := d.control.timer(); {
	case d.config.Timeout > 0:
		lostAt = sentAt + d.config.Timeout
	case d.config.TimeoutAtTimer && timer != never:
		// A timer learnt from a cache on this very node can be zero.
		const soonest = 10 * time.Microsecond
		lostAt = sentAt + max(timer+1, soonest)
	default:
		lostAt = d.loss.lostAt(sentAt, d.lastData)
	}
	return max(lostAt, d.control.sendAt(d.flight.count, true))
}

func (d *Download) newAt() time.Duration {
	if d.flight.next >= turn(d.chunks) || d.held {
		return never
	}
	if d.config.Sliding {
		return d.control.sendAt(int(d.flight.next-d.flight.base), false)
	}
	return d.control.sendAt(d.flight.count, false)
}

// Receive takes a Data or a Return that the forwarder matched to this download, and tells which new chunk it is, if any.
// A Return only explains a later failure: routes may yet come back.
func (d *Download) Receive(now time.Duration, p *wire.Packet) (chunk wire.Chunk, isNew bool) {
	chunk, ok := d.content.Chunk(p.Name)
	if !ok || chunk >= d.chunks || d.result.Status != "" {
		return 0, false
	}
	if p.Kind == wire.Return {
		// Of a file, the first chunk tells whether there is one at all.
		if d.lastReturn = p.Code; d.chunks == unknownLength && chunk == 0 && p.Code == wire.NoRoute {
			d.End(now, NoRoute)
		}
		return 0, false
	}
	t := d.order.turn(chunk)
	request := d.flight.find(t)
	if request == nil {
		return 0, false
	}
	if chunks, ok := d.content.Check(p, chunk); !ok || !d.learnLength(chunks, chunk) {
		d.End(now, Corrupt)
		return 0, false
	}

	a := answer{roundTrip: now - request.sentAt, repeated: request.repeated, route: route{p.Trace.Server, p.Trace.Path}, outstanding: d.flight.count - 1}
	if !a.repeated {
		d.loss.sample(request.sentAt, a.roundTrip)
		d.result.RoundTrips++
		d.result.RoundTripSum += a.roundTrip
	}
	d.result.DelaySum += now - request.firstSentAt
	d.flight.close(t)
	d.lastData, d.lastReturn = now, 0
	d.record(p, t)
	d.control.received(now, a)
	if d.result.Chunks == d.chunks {
		d.End(now, OK)
	}
	return chunk, true
}

// learnLength gives up the Interests beyond the end, and reports whether that end agrees with all that has come.
func (d *Download) learnLength(chunks, from wire.Chunk) bool {
	if chunks == 0 || d.chunks != unknownLength {
		return chunks == 0 || chunks == d.chunks
	}
	d.chunks = chunks
	for t := turn(chunks); t < d.flight.next && from < chunks; t++ {
		if d.flight.find(t) == nil {
			return false
		}
		d.flight.close(t)
	}
	return from < chunks
}

func (d *Download) record(p *wire.Packet, t turn) {
	frame := int64(wire.EthernetHeader + wire.DataHeader + len(p.Message))
	d.frameBytes += frame
	d.result.Chunks++
	d.result.Payload += int64(len(p.Payload))
	d.result.WindowSum += int64(d.control.window())
	part := d.part(p.Trace, t)
	part.Chunks++
	part.DataBytes += frame
	part.InterestBytes += int64(wire.EthernetHeader + wire.InterestSize(len(p.Name)))
	part.First, part.Last = min(part.First, int64(t)), max(part.Last, int64(t))
}

func (d *Download) part(trace wire.Trace, t turn) *Part {
	parts := d.result.Parts
	if len(parts) > 0 && parts[0].Trace == trace {
		return &parts[0]
	}
	i, ok := d.parts[trace]
	if !ok {
		i, d.result.Parts = len(parts), append(d.result.Parts, Part{Trace: trace, First: int64(t)})
		if i == 1 {
			d.parts = map[wire.Trace]int{}
		}
		if i > 0 {
			d.parts[trace] = i
		}
	}
	return &d.result.Parts[i]
}
