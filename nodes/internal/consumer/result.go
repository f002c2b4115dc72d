package consumer

import (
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
	Cancelled   Status = "cancelled"    // by its app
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
	Silent          time.Duration // without any Data, until that of a repeated Interest came
	Climbing        time.Duration // in which the window grew larger than ever before
	Parts           []Part
	// Aged counts the chunks that told when they were made. AgeSum adds up how old those were as they came, in seconds.
	Aged   wire.Chunk `json:",omitempty"`
	AgeSum float64    `json:",omitempty"`
	// Marked counts the chunks that came with a congestion mark.
	Marked wire.Chunk `json:",omitempty"`
}

// Part is the chunks of a download that came by one route and were shared alike.
type Part struct {
	Trace         wire.Trace
	Chunks        wire.Chunk
	DataBytes     int64 // of whole frames
	InterestBytes int64
	First, Last   int64 // the places of its first and last chunk in the order of asking
}

// Gain returns what a download has received since an earlier copy of its Result. It leaves out the parts that got nothing.
func Gain(now, before *Result) Result {
	gain := Result{
		Flow: now.Flow, Chunks: now.Chunks - before.Chunks, Payload: now.Payload - before.Payload,
		Retransmissions: now.Retransmissions - before.Retransmissions, WindowSum: now.WindowSum - before.WindowSum,
		RoundTrips: now.RoundTrips - before.RoundTrips, RoundTripSum: now.RoundTripSum - before.RoundTripSum,
		Marked: now.Marked - before.Marked,
	}
	// New parts are only ever appended.
	for i, part := range now.Parts {
		if i < len(before.Parts) {
			part.Chunks -= before.Parts[i].Chunks
			part.DataBytes -= before.Parts[i].DataBytes
			part.InterestBytes -= before.Parts[i].InterestBytes
		}
		if part.Chunks > 0 {
			gain.Parts = append(gain.Parts, part)
		}
	}
	return gain
}

func (d *Download) record(p *wire.Packet, t turn, interestSize int64) {
	// The Interests' headers are not known here. They are taken to be the size of the Data's.
	added := int64(p.Header.Size())
	frame := int64(d.codec.DataFrame(len(p.Message))) + added
	if p.Header.Marked {
		d.result.Marked++
	}
	d.frameBytes += frame
	d.result.Chunks++
	d.result.Payload += int64(len(p.Payload))
	d.result.WindowSum += int64(d.control.window())
	part := d.part(p.Trace, t)
	part.Chunks++
	part.DataBytes += frame
	part.InterestBytes += wire.EthernetHeader + interestSize + added
	part.First, part.Last = min(part.First, int64(t)), max(part.Last, int64(t))
}

func (d *Download) recordAge(now time.Duration, p *wire.Packet) {
	if d.dated == nil {
		return
	}
	if made, known := d.dated.MadeAt(p); known {
		d.result.Aged++
		d.result.AgeSum += (now - made).Seconds()
	}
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

// recordWait says what the time since the last Data went to, once the control has heard of the next.
func (d *Download) recordWait(wait time.Duration, repeated bool) {
	window := d.control.window()
	if repeated {
		d.result.Silent += wait
	} else if window > d.widest {
		d.result.Climbing += wait
	}
	d.widest = max(d.widest, window)
}
