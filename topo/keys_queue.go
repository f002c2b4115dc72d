package topo

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

type paramSpec struct {
	name     string
	codec    codec[float64]
	standard float64 // zero leaves the choice to the kernel or the lab
}

// viaFloat adapts a codec to the float64 of a QueueParam.
func viaFloat[T any](c codec[T], to func(T) float64, from func(float64) T) codec[float64] {
	return codec[float64]{
		shape: c.shape,
		read: func(n *doc.Node) (float64, error) {
			v, err := c.read(n)
			return to(v), err
		},
		write: func(v float64) *doc.Node { return c.write(from(v)) },
	}
}

// queueParams lists the parameters of a kind of queue. Times have explicit
// defaults, the kernel's own, so that run.speed can scale them.
func queueParams(kind QueueKind) []paramSpec {
	if kind == FIFO { // the usual case, for every link of a large file
		return nil
	}
	return allQueueParams()[kind]
}

func allQueueParams() map[QueueKind][]paramSpec {
	countUpTo := func(most int64) codec[float64] {
		return viaFloat(whole(1, most), func(v int64) float64 { return float64(v) }, func(v float64) int64 { return int64(v) })
	}
	count := countUpTo(1e6)
	bytes := viaFloat(size().check(func(b Bytes) bool { return b > 0 && b <= maxQueueBytes }, "use 1B to 1GB"),
		func(b Bytes) float64 { return float64(b) }, func(v float64) Bytes { return Bytes(v) })
	seconds := viaFloat(durationWithin(time.Microsecond, time.Minute), time.Duration.Seconds,
		func(v float64) time.Duration { return time.Duration(math.Round(v * 1e9)) })
	flag := viaFloat(boolean(), func(on bool) float64 {
		if on {
			return 1
		}
		return 0
	}, func(v float64) bool { return v != 0 })
	codel := []paramSpec{{"target", seconds, 0.005}, {"interval", seconds, 0.1}, {"ecn", flag, 0}}
	pie := []paramSpec{{"target", seconds, 0.015}, {"tupdate", seconds, 0.015}, {"alpha", count, 0}, {"beta", count, 0}, {"ecn", flag, 0}}
	perFlow := []paramSpec{{"flows", countUpTo(65536), 0}, {"quantum", bytes, 0}}
	return map[QueueKind][]paramSpec{
		Fair:       {{"flows", countUpTo(256), 64}},
		"codel":    codel,
		"fq_codel": slices.Concat(codel, perFlow),
		"pie":      pie,
		"fq_pie":   slices.Concat(pie, perFlow),
		"fq":       {{"flow_limit", count, 0}, {"quantum", bytes, 0}},
		"sfq":      slices.Concat([]paramSpec{{"perturb", seconds, 0}, {"divisor", countUpTo(65536), 0}, {"depth", countUpTo(127), 0}}, perFlow),
		"red":      {{"min", bytes, 0}, {"max", bytes, 0}, {"avpkt", bytes, 0}, {"burst", count, 0}, {"probability", number(1e-6, 1), 0.02}, {"ecn", flag, 0}},
	}
}

const (
	maxQueuePackets       = 1e6
	maxQueueBytes   Bytes = 1e9
)

func queueKind() codec[QueueKind] {
	return scalar(func(s string) (QueueKind, error) {
		s = strings.ToLower(s)
		if !isKernelName(s) {
			return "", fmt.Errorf("%q is no kind of queue; use fifo, fair, or a qdisc such as fq_codel, red or sfq", s)
		}
		if s == "pfifo" || s == "bfifo" {
			return FIFO, nil
		}
		return QueueKind(s), nil
	}, func(k QueueKind) string { return string(k) })
}

func queueFields(q *Queue) []field {
	limit := amount().check(func(a Amount) bool {
		return a != Amount{} && a.Packets <= maxQueuePackets && a.Bytes <= maxQueueBytes
	}, "a queue holds 1 to 1000000 packets, or up to 1GB")
	fields := []field{queueKind().field("kind", &q.Kind), limit.field("limit", &q.Limit)}
	for _, spec := range queueParams(q.Kind) {
		value, given := q.Param(spec.name)
		fields = append(fields, field{
			key: spec.name, shape: spec.codec.shape,
			read: func(n *doc.Node) error {
				v, err := spec.codec.read(n)
				q.setParam(spec.name, v)
				return err
			},
			write: func() *doc.Node { return spec.codec.write(value) },
		}.when(given))
	}
	return fields
}

// setParam keeps Params sorted, and never writes to a slice that other links share.
func (q *Queue) setParam(name string, value float64) {
	q.Params = slices.DeleteFunc(slices.Clone(q.Params), func(p QueueParam) bool { return p.Name == name })
	q.Params = append(q.Params, QueueParam{Name: name, Value: value})
	slices.SortFunc(q.Params, func(a, b QueueParam) int { return strings.Compare(a.Name, b.Name) })
}

// queueField reads the kind first, because the other keys depend on it.
func queueField(q *Queue) field {
	return field{
		key: "queue", shape: func() *doc.Node { return queueShape()() },
		read: func(n *doc.Node) error {
			if given := n.Get("kind"); given != nil {
				if kind, err := queueKind().read(given); err == nil && kind != q.Kind {
					q.Kind, q.Params = kind, nil
					for _, spec := range queueParams(kind) {
						if spec.standard != 0 {
							q.setParam(spec.name, spec.standard)
						}
					}
				}
			}
			return readFields(n, fmt.Sprintf("a %s queue", q.Kind), queueFields(q))
		},
		write: func() *doc.Node { return writeFields(queueFields(q)) },
	}
}
