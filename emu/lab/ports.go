//go:build linux

package lab

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"os"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/bpf"
	"github.com/ccnemu/ccnemu/emu/internal/netdev"
	"github.com/ccnemu/ccnemu/emu/internal/netns"
	"github.com/ccnemu/ccnemu/emu/internal/plan"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/nodes/daemon"
	"github.com/ccnemu/ccnemu/topo"
)

const tapName = "delay"

func index(p topo.PortID) netdev.Index { return netdev.Index(bpf.Port(p).Index()) }

func hardwareAddress(p topo.PortID) [6]byte {
	return [6]byte{0x02, 0xCC, 0, byte(p >> 16), byte(p >> 8), byte(p)}
}

func (l *Lab) interfaceName(p topo.PortID) string { return fmt.Sprintf("eth%d", l.network.Face(p)) }

func (l *Lab) end(p topo.PortID) netdev.End {
	return netdev.End{Index: index(p), Name: l.interfaceName(p), Address: hardwareAddress(p)}
}

func (l *Lab) wiring(id topo.NodeID, addresses *plan.Addressing) daemon.Wiring {
	s := l.Scenario()
	w := daemon.Wiring{MTU: l.record.MTU, Port: uint16(topo.CCNxPort)}
	for _, p := range s.Ports(id) {
		w.Interfaces = append(w.Interfaces, daemon.Interface{Index: int32(index(p)), Peer: hardwareAddress(p.Reverse())})
	}
	for _, p := range s.ExternalPorts(id) {
		w.Peers = append(w.Peers, daemon.Peer{Face: l.network.Face(p), Alias: addresses.Node(s.To(p)), Address: netip.AddrPortFrom(addresses.Port(p.Reverse()), uint16(s.Nodes[s.To(p)].External))})
	}
	return w
}

// addVeths makes the links that the node is the first end of.
func (l *Lab) addVeths(id topo.NodeID) error {
	s := l.Scenario()
	for _, p := range s.Ports(id) {
		if p > p.Reverse() {
			continue
		}
		far, err := l.record.Namespaces[s.To(p)].Open()
		if err != nil {
			return err
		}
		err = netdev.AddVeth(l.end(p), l.end(p.Reverse()), far, l.record.MTU)
		far.Close()
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *Lab) raiseInterfaces(id topo.NodeID, addresses *plan.Addressing) error {
	err := netdev.AddAddress(netdev.Loopback, addresses.Node(id))
	for _, p := range l.Scenario().Ports(id) {
		if err != nil {
			break
		}
		err = errors.Join(
			netdev.DisableOffloads(l.interfaceName(p)),
			netdev.Attach(index(p), l.links.Ingress(), l.links.Egress()),
			netdev.Up(index(p)),
			netdev.AddPeering(index(p), addresses.Port(p), addresses.Port(p.Reverse()), hardwareAddress(p.Reverse())))
	}
	return err
}

func (l *Lab) addQueues(id topo.NodeID) error {
	for _, p := range l.Scenario().Ports(id) {
		if err := netdev.Shape(index(p), shaping(l.Scenario(), l.network.State.Dir[p])); err != nil {
			return err
		}
	}
	return nil
}

func (l *Lab) kernelRoutes(routes []plan.IPRoute, addresses *plan.Addressing) []netdev.Route {
	const largestDelayed = int(topo.LargestDelayed)
	out := make([]netdev.Route, len(routes))
	for i, r := range routes {
		if out[i].To = r.To; r.Port != plan.Unreachable {
			out[i].Out, out[i].Via, out[i].From = index(r.Port), addresses.Port(r.Port.Reverse()), addresses.Node(l.Scenario().From(r.Port))
			if l.record.MTU > largestDelayed {
				out[i].Limit = largestDelayed
			}
		}
	}
	return out
}

// shaping turns a direction into the kernel's terms.
//
// TBF needs room in its bucket beyond one frame, or every late timer costs it
// rate. The ingress program spaces the frames of a burst out again, so all that
// a burst changes is that those frames do not count against the queue's limit.
// A long FIFO therefore gets enough to ride out a busy host, and a short or a
// clever queue only what an ordinary timer needs.
func shaping(s *topo.Scenario, d topo.Direction) netdev.Shaping {
	const (
		leastLead    = 200 * time.Microsecond
		mostLead     = 4 * time.Millisecond
		shareOfQueue = 0.05
	)
	out := netdev.Shaping{
		BytesPerSecond: uint64(math.Round(float64(d.Rate) * s.Run.Speed / 8)),
		DataFrame:      s.DataFrame(), MaxFrame: s.MaxFrame(), Speed: s.Run.Speed, Queue: d.Queue,
	}
	rate := float64(out.BytesPerSecond)
	room := rate * leastLead.Seconds()
	if limit := d.Queue.Limit; d.Queue.Kind == topo.FIFO {
		queue := float64(limit.Bytes + topo.Bytes(limit.Packets)*out.DataFrame)
		room = max(room, min(rate*mostLead.Seconds(), shareOfQueue*queue))
	}
	out.Burst = out.MaxFrame + topo.Bytes(room)
	return out
}

func (l *Lab) wall(d time.Duration) time.Duration {
	return time.Duration(math.Round(float64(d) / l.Scenario().Run.Speed))
}

// setPort gives the eBPF programs a port's present settings.
func (l *Lab) setPort(ctx context.Context, p topo.PortID) error {
	s, d := l.Scenario(), l.network.State.Dir[p]
	if d.Delay > 0 {
		if err := l.ensureTap(ctx, s.To(p)); err != nil {
			return err
		}
	}
	limiter := shaping(s, d)
	settings := bpf.Settings{
		BytesPerSecond: limiter.BytesPerSecond,
		Delay:          l.wall(d.Delay), Jitter: l.wall(d.Jitter), Loss: d.Loss,
		// Twice, because a change of rate refills the bucket.
		MaxLead: 2 * topo.Rate(8*limiter.BytesPerSecond).Transmit(limiter.Burst),
		Down:    !s.Carries(l.network.State, p),
	}
	if flows, _ := d.Queue.Param("flows"); d.Queue.Kind == topo.Fair {
		settings.Flows = uint32(flows)
	}
	return l.links.Set(bpf.Port(p), settings)
}

// changePort brings a port that is in use up to date. Its rate limiter is left
// alone unless the rate is new, because a change refills the bucket.
func (l *Lab) changePort(ctx context.Context, p topo.PortID, newRate bool) error {
	if err := l.setPort(ctx, p); err != nil || !newRate {
		return err
	}
	s := l.Scenario()
	return l.inside(s.From(p), func() error { return netdev.Reshape(index(p), shaping(s, l.network.State.Dir[p])) })
}

// ensureTap gives a node the means to delay frames that are not its own.
func (l *Lab) ensureTap(ctx context.Context, id topo.NodeID) error {
	if l.tapped[id] {
		return nil
	}
	program, err := l.links.Tap()
	if err != nil {
		return err
	}
	var device *os.File
	err = l.inside(id, func() (err error) {
		if device, err = netdev.OpenTap(tapName, bpf.TapIndex); errors.Is(err, unix.EBUSY) { // the node has it
			return nil
		} else if err != nil {
			return err
		}
		return errors.Join(netdev.RaiseTap(bpf.TapIndex, l.record.MTU+bpf.TrailerSize), netdev.Attach(bpf.TapIndex, program, -1))
	})
	if device != nil {
		defer device.Close()
	}
	if err != nil {
		return l.nodeError(id, err)
	}
	if l.tapped == nil {
		l.tapped = map[topo.NodeID]bool{}
	}
	if l.tapped[id] = true; device == nil {
		return nil
	}
	return l.ask(id, func(c *daemon.Client) error { return c.Tap(ctx, device) })
}

// checkQueues tries the queues that a kernel may lack or refuse, before anything is built.
func checkQueues(s *topo.Scenario) error {
	var tried []topo.Queue
	for p := range s.NumPorts() {
		d := s.Direction(p)
		if d.Queue.Kind == topo.FIFO || d.Queue.Kind == topo.Fair || slices.ContainsFunc(tried, d.Queue.Equal) {
			continue
		}
		tried = append(tried, d.Queue)
		var refusal error
		err := onScratchLink(int(s.MaxFrame())-nodes.EthernetHeader, func(i netdev.Index) error {
			refusal = netdev.Shape(i, shaping(s, d))
			return nil
		})
		switch {
		case err != nil:
			return err
		case errors.Is(refusal, netdev.ErrNoQdisc):
			return s.LinkError(p, fmt.Sprintf("%v; use kind fifo or fair, check the spelling, or load it with `modprobe sch_%s`", refusal, d.Queue.Kind))
		case refusal != nil:
			return s.LinkError(p, fmt.Sprintf("the kernel refuses this queue (%v); check its parameters against `man tc-%s`", errors.Unwrap(refusal), d.Queue.Kind))
		}
	}
	return nil
}

// onScratchLink calls f with a veth in a namespace that vanishes afterwards.
func onScratchLink(mtu int, f func(netdev.Index) error) error {
	return netns.Anonymous(func() error {
		near := netdev.End{Index: index(0), Name: "near", Address: hardwareAddress(0)}
		if err := netdev.AddVeth(near, netdev.End{Index: index(1), Name: "far", Address: hardwareAddress(1)}, nil, mtu); err != nil {
			return err
		}
		return f(near.Index)
	})
}
