package extend

import (
	"math/rand/v2"
	"time"

	"github.com/ccnemu/ccnemu/internal/registry"
)

// RegisterControl makes name a kind of a consumer's control. create is called for each download.
func RegisterControl[P any](name string, defaults P, create func(P, Download) Control) {
	must(registry.Add(registry.Control, name, defaults, create))
}

// Control is the congestion control of one download. The node finds losses, asks
// again for what was lost, and verifies what arrives.
type Control interface {
	// Window returns how many Interests may be outstanding. It is rounded down, and kept from 1 to a million.
	Window() float64
	OnData(Data)
	OnLoss(Loss)
}

// Pacer is a Control that also spaces its Interests out.
type Pacer interface {
	Control
	// Gap returns the time from one Interest to the next. It may be zero.
	Gap() time.Duration
}

// Recoverer is a Control that recovers from losses as TCP does. It hears of a loss by OnLoss about
// a round trip after the Interest left, once a later one has been answered. A lost Interest no
// longer counts against its window, and is sent again only when the window has room.
type Recoverer interface {
	Control
	// OnTimeout takes the place of OnLoss for an Interest after which none has been answered.
	OnTimeout(Loss)
}

// Download describes a download as it starts.
type Download struct {
	Start  time.Duration
	Frame  Bytes // of a Data, as links count it
	Random *rand.Rand
	Node   Node
}

// Data is the arrival of a chunk.
type Data struct {
	Now       time.Duration
	RoundTrip time.Duration // since its Interest last left
	// Repeated says that the Interest left more than once, so RoundTrip may be too short.
	Repeated bool
	// Route is the same for chunks that came from one node by one path.
	Route       Route
	Outstanding int // Interests still unanswered
	// Delivered counts the chunks that have come since its Interest last left, with this one. Over RoundTrip, it gives the delivery rate.
	Delivered int
	Marked    bool   // some router on its way was congested
	Header    Header // as it arrived
}

// Route labels the way that a chunk came. It can be a map's key.
type Route struct {
	Server int // the answering node's place among the scenario's nodes
	Path   uint64
}

// Loss is an Interest that has timed out, and is about to be sent again.
type Loss struct {
	Now time.Duration
	// SentAt is when it last left. If that was before the latest decrease, the decrease has answered it already.
	SentAt      time.Duration
	Outstanding int // Interests unanswered, with this one
}
