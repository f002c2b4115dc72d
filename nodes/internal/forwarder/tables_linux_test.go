package forwarder

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/nodes/internal/cache"
	"github.com/ccnemu/ccnemu/nodes/internal/face"
	"github.com/ccnemu/ccnemu/nodes/internal/producer"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// loaded is a forwarder on veths. Its every Interest misses a full store, and is answered after some others.
type loaded struct {
	*Forwarder
	own, far              *face.Socket
	line                  *face.Line
	buffers               *face.Buffers
	catalogs              []*producer.Catalog
	faces, pending, asked int
}

const payloadSize, mtu = 900, 1500

// connect joins two new namespaces, which go with the sockets. The calling thread is lost to other uses.
func (l *loaded) connect() error {
	runtime.LockOSThread()
	var interfaces []face.Interface
	err := unix.Unshare(unix.CLONE_NEWNET)
	first, errOpen := os.Open("/proc/thread-self/ns/net")
	if err := errors.Join(err, errOpen, unix.Unshare(unix.CLONE_NEWNET)); err != nil {
		return err
	}
	defer first.Close()
	for i := range l.faces {
		attributes := netlink.NewLinkAttrs()
		attributes.Name = fmt.Sprint("eth", i)
		err = errors.Join(err, netlink.LinkAdd(&netlink.Veth{LinkAttrs: attributes, PeerName: attributes.Name, PeerNamespace: netlink.NsFd(first.Fd())}))
	}
	for _, socket := range []**face.Socket{&l.own, &l.far} {
		for i := range l.faces {
			link, errFind := netlink.LinkByName(fmt.Sprint("eth", i))
			if errFind != nil {
				return errors.Join(err, errFind)
			}
			interfaces = append(interfaces, face.Interface{Index: int32(link.Attrs().Index)})
			err = errors.Join(err, netlink.LinkSetUp(link))
		}
		*socket, errOpen = face.Open(ccnx, interfaces, l.buffers)
		interfaces, err = nil, errors.Join(err, errOpen, unix.Setns(int(first.Fd()), unix.CLONE_NEWNET))
	}
	return err
}

func newLoaded(b *testing.B, chunks, pending, prefixes, faces int) *loaded {
	b.Helper()
	l := &loaded{faces: faces, pending: pending, buffers: face.NewBuffers(mtu)}
	l.line = face.NewLine(l.buffers)
	connected := make(chan error)
	go func() { connected <- l.connect() }()
	if err := <-connected; err != nil {
		b.Fatal(err)
	}
	var routes []Route
	for i := range prefixes {
		l.catalogs = append(l.catalogs, catalog(fmt.Sprintf("/site%05d", i)))
		routes = append(routes, Route{Hops: []Hop{{Face: wire.Face(i % faces)}}})
	}
	l.Forwarder, _ = New(Config{Faces: faces, Aggregate: true, Strategy: "best", Cache: cache.Config{Chunks: int64(chunks), Policy: "lru"}}, l.catalogs, l, nil)
	l.SetRoutes(routes)
	time.Sleep(time.Second) // the kernel activates the links a little later
	l.exchange(chunks + pending + 100)
	return l
}

// request returns the name of the nth Interest, and its upstream face.
func (l *loaded) request(n int) (wire.Name, wire.Face) {
	i := int(rand.NewPCG(uint64(n), 1).Uint64() % uint64(len(l.catalogs)))
	return l.catalogs[i].AppendName(nil, producer.Item(1+n/1e6), wire.Chunk(n%1e6)), wire.Face(i % l.faces)
}

func (l *loaded) Reserve(to wire.Face, size int) []byte { return l.own.Reserve(to, size, 0) }

func (l *loaded) send(to wire.Face, packet []byte) { copy(l.far.Reserve(to, len(packet), 0), packet) }

// exchange returns the time that the forwarder took to read, forward and send.
func (l *loaded) exchange(count int) (took time.Duration) {
	const pairs = 16 // fill one batch
	payload, message, packet := make([]byte, payloadSize), make([]byte, mtu), make([]byte, mtu)
	for ; count > 0; count -= pairs {
		for range pairs {
			name, upstream := l.request(l.asked)
			l.send((upstream+1)%wire.Face(l.faces), ccnx.AppendInterest(packet[:0], wire.Question{Name: name, Flow: 1, Lifetime: time.Second}))
			l.asked++
			if l.asked > l.pending {
				name, upstream = l.request(l.asked - 1 - l.pending)
				l.send(upstream, ccnx.AppendData(packet[:0], wire.Object{Format: &format, Name: name}.Append(message[:0], wire.Clock{}, 0, nil, payload), &wire.Envelope{Flow: 1}))
			}
		}
		l.far.Flush()
		start := time.Now()
		l.own.Read(l.line)
		for l.line.Len() > 0 {
			frame := l.line.Pop()
			l.Receive(0, frame.Face, frame.Bytes)
			l.line.Release(frame)
		}
		l.own.Flush()
		took += time.Since(start)
		l.far.Read(l.line)
		for l.line.Len() > 0 {
			l.line.Release(l.line.Pop())
		}
	}
	return took
}

func heapInUse() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// BenchmarkSpeedTables has no qdiscs or eBPF on its links, which would only dilute the cost of large tables.
func BenchmarkSpeedTables(b *testing.B) {
	if os.Geteuid() != 0 {
		b.Skip("needs root")
	}
	const chunks, pending, round = 1_000_000, 100_000, 100_000
	small := newLoaded(b, 100, 10, 1, 2)
	before := heapInUse()
	large := newLoaded(b, chunks, pending, 10_000, 64)
	name, _ := large.request(chunks / 2)
	overhead := (heapInUse()-before)/chunks - float64(wire.Object{Format: &format}.Size(len(name), payloadSize))
	var ratios, rates []float64
	for b.Loop() {
		fast, slow := small.exchange(round), large.exchange(round)
		ratios, rates = append(ratios, float64(fast)/float64(slow)), append(rates, round/slow.Seconds())
	}
	if c := large.Counters(); c.Stored != chunks || c.Pending < pending || c.Pending > pending+100 || c.Hits > 0 {
		b.Fatalf("%+v", c)
	}
	slices.Sort(ratios)
	slices.Sort(rates)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(100*ratios[len(ratios)/2], "%of-small")
	b.ReportMetric(rates[len(rates)/2], "exchanges/s")
	b.ReportMetric(overhead, "bytes-beside-a-message")
}

var format wire.Format
