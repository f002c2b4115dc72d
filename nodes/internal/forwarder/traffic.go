package forwarder

import (
	"maps"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/mgmt"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// PrefixTraffic is what a node has done, after the warm-up, for a prefix that applications have registered.
type PrefixTraffic struct {
	Prefix string
	Requests
	Sent []FaceTraffic // in the order of the faces
}

// FaceTraffic counts the packets that a node has sent by one of its links.
type FaceTraffic struct {
	Face                     wire.Face
	Interests, Data, Returns uint64
	Bytes                    uint64 // of those packets, before any is cut up
}

type prefixCounts struct {
	Requests
	sent map[wire.Face]*mgmt.Counts
}

// maxCountedPrefixes bounds what applications can make a node count. Any further prefixes count under the root.
const maxCountedPrefixes = 1 << 16

func (f *Forwarder) countsOf(prefix wire.Name) *prefixCounts {
	n := f.ndn
	if n.prefixes == nil {
		n.prefixes = map[string]*prefixCounts{}
	}
	if n.prefixes[string(prefix)] == nil && len(n.prefixes) >= maxCountedPrefixes {
		prefix = nil
	}
	if n.prefixes[string(prefix)] == nil {
		n.prefixes[string(prefix)] = &prefixCounts{sent: map[wire.Face]*mgmt.Counts{}}
	}
	return n.prefixes[string(prefix)]
}

// faceCounts returns the counts of a link or an application. Those of senders over UDP that are no neighbours are not told apart.
func (f *Forwarder) faceCounts(face wire.Face) *mgmt.FaceCounts {
	if int(face) < f.config.Faces {
		return &f.ndn.linkCounts[face]
	}
	if app := f.ndn.applications[face]; app != nil {
		return &app.counts
	}
	return &f.ndn.otherCounts
}

// countSent counts an NDN packet. route may be nil.
func (f *Forwarder) countSent(now time.Duration, to wire.Face, route *fibEntry, flow wire.Flow, kind wire.Kind, size int) {
	out := &f.faceCounts(to).Out
	out.Add(kind)
	out.Bytes += uint64(size)
	if route == nil || route.registered == nil || int(to) >= f.config.Faces || now < f.config.Warmup || flow.IsProbe() {
		return
	}
	sent := route.registered.counts.sent
	if sent[to] == nil {
		sent[to] = &mgmt.Counts{}
	}
	sent[to].Add(kind)
	sent[to].Bytes += uint64(size)
}

// Prefixes returns the traffic of each registered prefix that has had some, in the order of their names.
func (f *Forwarder) Prefixes() (all []PrefixTraffic) {
	if f.ndn == nil {
		return nil
	}
	for _, prefix := range slices.Sorted(maps.Keys(f.ndn.prefixes)) {
		counts := f.ndn.prefixes[prefix]
		row := PrefixTraffic{Prefix: f.codec.Text(wire.Name(prefix)), Requests: counts.Requests}
		for _, face := range slices.Sorted(maps.Keys(counts.sent)) {
			c := counts.sent[face]
			row.Sent = append(row.Sent, FaceTraffic{Face: face, Interests: c.Interests, Data: c.Data, Returns: c.Nacks, Bytes: c.Bytes})
		}
		if row.Total() > 0 || len(row.Sent) > 0 {
			all = append(all, row)
		}
	}
	return all
}

// Registered returns the prefixes that the node's own applications have now.
func (f *Forwarder) Registered() (prefixes []string) {
	if f.ndn == nil {
		return nil
	}
	for prefix := range f.ndn.registrations.table.Prefixes() {
		prefixes = append(prefixes, f.codec.Text(prefix))
	}
	return prefixes
}
