package nodes

import "time"

func (n *Node) sample(now time.Duration) {
	s := Sample{At: now.Truncate(n.config.Sample), Splits: n.forwarder.Splits(), Shaped: n.forwarder.ShaperQueues(), Series: n.forwarder.Host().Sample()}
	n.nextSample = s.At + n.config.Sample
	for _, d := range n.sampled {
		r := d.Result()
		ds := DownloadSample{Flow: r.Flow, Window: d.Window(), FrameBytes: d.FrameBytes() - d.frameBytes}
		if count := r.RoundTrips - d.roundTrips; count > 0 {
			ds.RoundTrip = (r.RoundTripSum - d.roundTripSum) / time.Duration(count)
		}
		d.frameBytes, d.roundTrips, d.roundTripSum = d.FrameBytes(), r.RoundTrips, r.RoundTripSum
		s.Downloads = append(s.Downloads, ds)
	}
	if c, size := n.forwarder.Counters(), n.config.Forwarding.Cache; c.Seen != n.requests && size.Chunks+size.Bytes > 0 {
		s.Store, n.requests = &StoreSample{Requests: c.Seen.Since(n.requests), Stored: c.Stored}, c.Seen
	}
	if pending := n.forwarder.Counters().Pending; n.config.Forwarding.PITSize > 0 && pending+n.pending > 0 {
		s.Pending, n.pending = new(pending), pending
	}
	if len(s.Downloads)+len(s.Splits)+len(s.Shaped)+len(s.Series) > 0 || s.Store != nil || s.Pending != nil {
		n.driver.Sampled(s)
	}
}

// Stats returns the node's counters, and with detail those by class and by next hop.
func (n *Node) Stats(detail bool) Stats {
	s := Stats{Counters: n.forwarder.Counters(), Active: len(n.downloads), Stopped: n.stopped, Received: n.received}
	s.Registered, s.Prefixes = n.forwarder.Registered(), n.forwarder.Prefixes()
	s.Underway = n.underway()
	if detail {
		s.Classes, s.Splits = n.forwarder.Classes(), n.forwarder.Splits()
		s.Counts, s.Apps = n.forwarder.Host().Counters(), n.appRecords()
	}
	return s
}
