//go:build linux

package netdev

import (
	"errors"
	"fmt"
	"math"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/topo"
)

// Handles of the rate limiter, and of the queue below it.
const (
	tbfHandle   = 0x00010000
	queueHandle = 0x00020000 // FAIR_HANDLE of bpf/link.c
)

// ErrNoQdisc is the error for a qdisc that the kernel does not have.
var ErrNoQdisc = errors.New("this kernel lacks the qdisc")

// Shaping is a rate limit over a queue, in wall time.
type Shaping struct {
	BytesPerSecond uint64
	Burst          topo.Bytes
	DataFrame      topo.Bytes // the usual one
	MaxFrame       topo.Bytes
	Speed          float64 // by which the queue's times are divided
	Queue          topo.Queue
}

// Shape puts TBF and its queue on an interface.
func Shape(i Index, s Shaping) error {
	if err := addQdisc(i, netlink.HANDLE_ROOT, tbfHandle, "tbf", tbfOptions(s)); err != nil {
		return err
	}
	if s.Queue.Kind == topo.Fair {
		return addFairQueue(i, s)
	}
	kind, options := queueOptions(s)
	return addQdisc(i, tbfHandle+1, queueHandle, kind, options)
}

// Reshape changes the rate in place. Queued frames stay.
func Reshape(i Index, s Shaping) error {
	return qdiscRequest(0, i, netlink.HANDLE_ROOT, tbfHandle, "tbf", tbfOptions(s))
}

// tbfOptions gives the burst in bytes. The library gives it as a time, in whole microseconds.
func tbfOptions(s Shaping) *nl.RtAttr {
	// On a change, TBF writes its limit into a FIFO below it, in whatever unit that has.
	parameters := nl.TcTbfQopt{Limit: fifoLimit(s.Queue.Limit)}
	parameters.Rate.Rate, parameters.Rate.Linklayer = uint32(min(s.BytesPerSecond, math.MaxUint32)), nl.LINKLAYER_ETHERNET
	options := nl.NewRtAttr(nl.TCA_OPTIONS, nil)
	options.AddRtAttr(nl.TCA_TBF_PARMS, parameters.Serialize())
	options.AddRtAttr(nl.TCA_TBF_RATE64, nl.Uint64Attr(s.BytesPerSecond))
	options.AddRtAttr(nl.TCA_TBF_BURST, nl.Uint32Attr(uint32(s.Burst)))
	return options
}

func addQdisc(i Index, parent, handle uint32, kind string, options *nl.RtAttr) error {
	return qdiscRequest(unix.NLM_F_CREATE|unix.NLM_F_REPLACE, i, parent, handle, kind, options)
}

func qdiscRequest(flags int, i Index, parent, handle uint32, kind string, options *nl.RtAttr) error {
	err := tcRequest(unix.RTM_NEWQDISC, flags, i, parent, handle, kind, options)
	if errors.Is(err, unix.ENOENT) && flags&unix.NLM_F_CREATE != 0 {
		return fmt.Errorf("%w %s", ErrNoQdisc, kind)
	} else if err != nil {
		return fmt.Errorf("set qdisc %s on interface %d: %w", kind, i, err)
	}
	return nil
}

func tcRequest(command, flags int, i Index, parent, handle uint32, kind string, options *nl.RtAttr) error {
	request := nl.NewNetlinkRequest(command, flags|unix.NLM_F_ACK)
	request.AddData(&nl.TcMsg{Family: nl.FAMILY_ALL, Ifindex: int32(i), Handle: handle, Parent: parent})
	request.AddData(nl.NewRtAttr(nl.TCA_KIND, nl.ZeroTerminated(kind)))
	if options != nil {
		request.AddData(options)
	}
	_, err := request.Execute(unix.NETLINK_ROUTE, 0)
	return err
}

// QueueStats is a rate limiter's own account of its frames. Counts wrap around.
type QueueStats struct{ Dequeued, Dropped, Length uint32 }

// Queues returns the statistics of every rate limiter in the namespace.
func Queues() (map[Index]QueueStats, error) {
	qdiscs, err := retryDump(func() ([]netlink.Qdisc, error) { return netlink.QdiscList(nil) })
	if err != nil {
		return nil, fmt.Errorf("list qdiscs: %w", err)
	}
	stats := map[Index]QueueStats{}
	for _, q := range qdiscs {
		if a := q.Attrs(); a.Parent == netlink.HANDLE_ROOT && a.Handle == tbfHandle && a.Statistics != nil {
			stats[Index(a.LinkIndex)] = QueueStats{Dequeued: a.Statistics.Basic.Packets, Dropped: a.Statistics.Queue.Drops, Length: a.Statistics.Queue.Qlen}
		}
	}
	return stats, nil
}

// retryDump repeats a dump that a change in the kernel interrupted.
func retryDump[T any](dump func() (T, error)) (result T, err error) {
	for range 10 {
		if result, err = dump(); !errors.Is(err, netlink.ErrDumpInterrupted) {
			break
		}
	}
	return result, err
}
