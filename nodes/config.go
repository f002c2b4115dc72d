// Package nodes is a CCN node without I/O: a forwarder, the catalogs that it
// serves and the downloads that it runs. A driver gives it packets and the
// time, and it answers with packets and its next deadline. Package daemon
// drives it on real links, and the simulator on a virtual clock.
//
// Every time is scenario time since the start of the run.
package nodes

import (
	"math"
	"time"

	"github.com/ccnemu/ccnemu/extend"
	"github.com/ccnemu/ccnemu/internal/tuning"
	"github.com/ccnemu/ccnemu/nodes/internal/cache"
	"github.com/ccnemu/ccnemu/nodes/internal/consumer"
	"github.com/ccnemu/ccnemu/nodes/internal/forwarder"
	"github.com/ccnemu/ccnemu/nodes/internal/host"
	"github.com/ccnemu/ccnemu/nodes/internal/producer"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Never is the deadline of a node with nothing to do.
const Never = time.Duration(math.MaxInt64)

// EthernetHeader is what a frame adds to its packet.
const EthernetHeader = wire.EthernetHeader

type (
	// ID is a node's number in its network.
	ID = wire.NodeID
	// Face is the position of a link among those of its node.
	Face = wire.Face
	// Flow identifies a download.
	Flow = wire.Flow
	// Chunk is a chunk's number within its item, or a count of chunks.
	Chunk = wire.Chunk
	// Item is an item's number in its catalog, from 1.
	Item = producer.Item

	// CatalogConfig describes a catalog.
	CatalogConfig = producer.Config
	// FileConfig describes a real file.
	FileConfig = producer.FileConfig
	// Format says what a producer puts into its Data.
	Format = wire.Format
	// Protocol is a packet format.
	Protocol = wire.Protocol
	// Chunking holds the TLV types that number chunks.
	Chunking = wire.Chunking
	// FileRoute says where the Interests for a file go.
	FileRoute = forwarder.FileRoute
	// CacheConfig describes a content store.
	CacheConfig = cache.Config
	// Control is a transport protocol with its settings.
	Control = consumer.Config
	// Forwarding sets up a node's forwarder.
	Forwarding = forwarder.Config
	// ShaperConfig sets up Interest shaping.
	ShaperConfig = forwarder.ShaperConfig
	// MarkingConfig sets up congestion marks.
	MarkingConfig = forwarder.MarkingConfig
	// PrefixStrategy is the strategy for the names under a prefix.
	PrefixStrategy = forwarder.PrefixStrategy
	// Topology describes the network to extensions.
	Topology = host.Topology
	// TopologyNode is a node of a Topology.
	TopologyNode = host.TopologyNode
	// TopologyLink is a link of a Topology.
	TopologyLink = host.TopologyLink
	// Figure is a number that an extension has named.
	Figure = host.Figure
	// Route says where the Interests for one catalog go.
	Route = forwarder.Route
	// Hop is a next hop of a Route.
	Hop = forwarder.Hop

	// Requests counts what became of a node's Interests.
	Requests = forwarder.Requests
	// ClassRequests is Requests for one class.
	ClassRequests = forwarder.ClassRequests
	// Split counts the Interests for a catalog that left by a face.
	Split = forwarder.Split
	// PrefixTraffic is what a node has done for a prefix that NDN applications have registered.
	PrefixTraffic = forwarder.PrefixTraffic
	// Result is the record of a download that has ended.
	Result = consumer.Result
	// Part is the chunks of a download that came by one route.
	Part = consumer.Part
	// Status is how a download ended.
	Status = consumer.Status
)

// The protocols.
const (
	CCNx = wire.CCNx
	NDN  = wire.NDN
)

// Unmeasured is set in the flows that stay out of the statistics.
const Unmeasured = wire.Unmeasured

// The statuses that a driver tells apart.
const (
	OK         = consumer.OK
	Unfinished = consumer.Unfinished
	NoRoute    = consumer.NoRoute
	TimedOut   = consumer.TimedOut
)

// Config is everything that a node is told before a run.
type Config struct {
	Forwarding Forwarding
	Catalogs   []CatalogConfig
	Controls   []Control
	Apps       []AppConfig   `json:",omitempty"`
	Sample     time.Duration // interval of the samples
	Setting    Setting
	// Until, if not zero, is when a run ends at the latest, however late the node is told.
	Until time.Duration
	// MeasureUntil, if not zero, ends the measured time, which begins with the end of the warm-up.
	MeasureUntil time.Duration
	// DateZero, if not zero, is the date that stands for the start of a run, since 1970. The dates in Data then count
	// scenario time, so that an expiry keeps its precision at any speed. Other programs would not understand them.
	DateZero time.Duration
}

// Setting is what events may change.
type Setting struct {
	Routes    []Route     // by catalog
	Files     []FileRoute `json:",omitempty"`
	Downlinks []int64     // by face: the rate at which it receives, in bits a second
	Stopped   bool
	// Networks describes, by control, what its downloads meet. Without it, each control keeps its own description.
	Networks []tuning.Network `json:",omitempty"`
	// With a Topology: the node's links by face, and in order the links of the network that routes avoid.
	Links   []extend.Link `json:",omitempty"`
	Avoided []int         `json:",omitempty"`
}

// Job is a download to start.
type Job struct {
	Flow    Flow
	Start   time.Duration
	Catalog int // into Config.Catalogs
	Control int // into Config.Controls
	Item    Item
	// Version is the chunks of the version of the item that is wanted, or zero for the item itself.
	Version Chunk `json:",omitempty"`
	// Size, if not zero, asks for the version of the item that has so many bytes of payload.
	Size int64 `json:",omitempty"`
	// Stop, if not zero, makes the download a flow. It is reported in FlowSamples, and is Unfinished at that time.
	// A flow that wants a Version never gives up.
	Stop time.Duration `json:",omitempty"`
}

// Stock is some chunks of an item that a store starts with.
type Stock struct {
	Catalog     int
	Item        Item
	From, Until Chunk
	Age         time.Duration // at the start of the run
}

// Sample is the state of a node at a multiple of Config.Sample.
type Sample struct {
	At        time.Duration
	Downloads []DownloadSample `json:",omitempty"`
	Splits    []Split          `json:",omitempty"`
	Store     *StoreSample     `json:",omitempty"`
	Shaped    []int            `json:",omitempty"` // by face: Interests in its shaper
	Pending   *int             `json:",omitempty"` // entries of a bounded PIT
	Series    []Figure         `json:",omitempty"` // of extensions

	// Flows come in samples of their own: at each multiple, at both ends of the measured time, and when one ends.
	Flows []FlowSample `json:",omitempty"`
	// These come in samples of their own, at once: the download that an app has started, and how many of Config.Apps have had their time.
	Started   *Job `json:",omitempty"`
	AppsEnded int  `json:",omitempty"`
}

// StoreSample describes a store since its last sample. An idle store is not sampled.
type StoreSample struct {
	Requests
	Stored int
}

// DownloadSample describes a download since its last sample.
type DownloadSample struct {
	Flow       Flow
	Window     float64
	RoundTrip  time.Duration // mean; zero if there was none
	FrameBytes int64
}

// Stats is what a node has done since it was made.
type Stats struct {
	forwarder.Counters
	Active  int // downloads under way
	Stopped bool
	// Received is the bytes of the Data frames that its downloads got in the measured time.
	Received int64           `json:",omitempty"`
	Classes  []ClassRequests `json:",omitempty"`
	Splits   []Split         `json:",omitempty"`
	Counts   []Figure        `json:",omitempty"` // of extensions
	Apps     []AppRecord     `json:",omitempty"`
	// Under NDN: the prefixes that its applications have now, and the traffic for those of the whole lab.
	Registered []string        `json:",omitempty"`
	Prefixes   []PrefixTraffic `json:",omitempty"`
	Underway   []Underway      `json:",omitempty"`
}

// Driver takes what a node puts out. Its methods must not call the node.
// With a method QueueDelay(Face) time.Duration, it also shows the links' queues to extensions and to marking.
type Driver interface {
	forwarder.Links
	Finished(Result)
	Sampled(Sample)
}

// Sizes tells how large a catalog's items and frames are.
type Sizes interface {
	// Chunks returns the number of chunks of an item.
	Chunks(Item) Chunk
	// Frames returns the bytes of a chunk's Interest frame and Data frame.
	Frames(Item, Chunk) (interest, data int)
}

// SizesOf returns the sizes that every node computes for a catalog.
func SizesOf(c CatalogConfig) Sizes { return producer.New(c) }

// Kind is a packet type, as links count them.
type Kind = wire.Kind

// The packet types.
const (
	Interest = wire.Interest
	Data     = wire.Data
	Return   = wire.Return
)

// Classify returns the type and the flow of a packet that a node has sent.
func Classify(packet []byte) (Kind, Flow) {
	return wire.Classify(packet)
}
