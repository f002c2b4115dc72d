//go:build linux

package netdev

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/topo"
)

func fifoLimit(limit topo.Amount) uint32 { return uint32(limit.Packets) + uint32(limit.Bytes) }

func fifoOptions(limit topo.Amount) (kind string, options *nl.RtAttr) {
	kind = "pfifo"
	if limit.Bytes > 0 {
		kind = "bfifo"
	}
	return kind, nl.NewRtAttr(nl.TCA_OPTIONS, nl.Uint32Attr(fifoLimit(limit)))
}

// addFairQueue builds deficit round robin from HTB, which serves the classes
// that are within their rate in turn, a quantum each. Here they always are.
// A class sends a frame in each turn, however large, so the quantum must hold the largest.
// The egress eBPF program picks each frame's class.
func addFairQueue(i Index, s Shaping) error {
	const unlimited = 1 << 40 // bytes a second
	if err := addHTB(i, limiterClass, queueHandle); err != nil {
		return err
	}
	class := htbClass(unlimited, time.Minute, s.MaxFrame)
	kind, fifo := fifoOptions(s.Queue.Limit)
	flows, _ := s.Queue.Param("flows")
	for n := range uint32(flows) {
		id := queueHandle + 1 + n
		if err := tcRequest(unix.RTM_NEWTCLASS, unix.NLM_F_CREATE|unix.NLM_F_EXCL, i, queueHandle, id, "htb", class); err != nil {
			return fmt.Errorf("add class to the fair queue of interface %d: %w", i, err)
		}
		if err := addQdisc(i, id, (0x100+n)<<16, kind, fifo); err != nil {
			return err
		}
	}
	return nil
}

// attributeNumbers holds, from linux/pkt_sched.h, the attributes of the qdiscs whose options are all 32-bit numbers.
var attributeNumbers = map[topo.QueueKind]map[string]int{
	"codel":    {"target": 1, "limit": 2, "interval": 3, "ecn": 4},
	"fq_codel": {"target": 1, "limit": 2, "interval": 3, "ecn": 4, "flows": 5, "quantum": 6},
	"pie":      {"target": 1, "limit": 2, "tupdate": 3, "alpha": 4, "beta": 5, "ecn": 6},
	"fq_pie":   {"limit": 1, "flows": 2, "target": 3, "tupdate": 4, "alpha": 5, "beta": 6, "quantum": 7, "ecn": 10},
	"fq":       {"limit": 1, "flow_limit": 2, "quantum": 3, "refill_delay": 9},
}

// queueOptions encodes any queue but the fair one. A kind that it does not know runs on its own defaults.
func queueOptions(s Shaping) (kind string, options *nl.RtAttr) {
	q := s.Queue
	switch q.Kind {
	case topo.FIFO:
		return fifoOptions(q.Limit)
	case "sfq":
		return "sfq", sfqOptions(s)
	case "red":
		return "red", redOptions(s)
	}
	numbers := attributeNumbers[q.Kind]
	if numbers == nil {
		return string(q.Kind), nil
	}
	options = nl.NewRtAttr(nl.TCA_OPTIONS|unix.NLA_F_NESTED, nil)
	options.AddRtAttr(numbers["limit"], nl.Uint32Attr(s.packetLimit()))
	for _, p := range q.Params {
		if p.Name == "target" || p.Name == "interval" || p.Name == "tupdate" {
			p.Value = s.microseconds(p.Value)
		}
		options.AddRtAttr(numbers[p.Name], nl.Uint32Attr(uint32(p.Value)))
	}
	if attribute, has := numbers["refill_delay"]; has {
		const kernelDefault = 0.04
		options.AddRtAttr(attribute, nl.Uint32Attr(uint32(s.microseconds(kernelDefault))))
	}
	return string(q.Kind), options
}

// microseconds turns seconds of scenario time into wall time.
func (s Shaping) microseconds(seconds float64) float64 {
	return min(max(1, math.Round(seconds/s.Speed*1e6)), math.MaxUint32)
}

// CheckSpeed says why a queue would behave otherwise at a speed than in real time, or returns nil.
func CheckSpeed(q topo.Queue, speed float64) error {
	if speed == 1 {
		return nil
	}
	switch q.Kind {
	case topo.FIFO, topo.Fair, "red", "fq":
	case "codel", "fq_codel":
		// CoDel's clock ticks about once a microsecond.
		const shortestTarget = 50e-6
		if target, _ := q.Param("target"); speed > 1 && target/speed < shortestTarget {
			return errors.New("its target would be too short for the kernel's clock")
		}
	case "sfq":
		if perturb, _ := q.Param("perturb"); math.Abs(math.Remainder(perturb/speed, 1)) > 1e-9 {
			return errors.New("the kernel takes its perturb in whole seconds")
		}
	case "pie", "fq_pie":
		return errors.New("the kernel fixes its burst allowance and its thresholds in real time")
	default:
		return errors.New("ccnemu does not know its timers")
	}
	return nil
}

// Buckets returns the size of an sfq's hash table, or zero for any other queue.
func (s Shaping) Buckets() uint32 {
	const kernelDefault = 1024
	if s.Queue.Kind != "sfq" {
		return 0
	}
	return uint32(s.param("divisor", kernelDefault))
}

func (s Shaping) packetLimit() uint32 {
	return uint32(max(1, s.Queue.Limit.Packets, int64(s.Queue.Limit.Bytes/s.DataFrame)))
}

func (s Shaping) param(name string, standard float64) float64 {
	if v, ok := s.Queue.Param(name); ok {
		return v
	}
	return standard
}

// sfqOptions encodes struct tc_sfq_qopt_v1, in which zero leaves a default.
func sfqOptions(s Shaping) *nl.RtAttr {
	const size = 72
	var b []byte
	for _, v := range []float64{
		s.param("quantum", 0), math.Ceil(s.param("perturb", 0)/s.Speed - 1e-9), float64(s.packetLimit()),
		s.param("divisor", 0), s.param("flows", 0), s.param("depth", 0),
	} {
		b = binary.NativeEndian.AppendUint32(b, uint32(v))
	}
	return nl.NewRtAttr(nl.TCA_OPTIONS, append(b, make([]byte, size-len(b))...))
}

// redOptions encodes struct tc_red_qopt and its table, with the defaults that tc-red(8) gives.
func redOptions(s Shaping) *nl.RtAttr {
	const parameters, idleTable, maxProbability, flagECN = 1, 2, 3, 1
	average := s.param("avpkt", float64(s.DataFrame))
	limit := max(float64(s.Queue.Limit.Bytes), min(float64(s.Queue.Limit.Packets)*average, math.MaxInt32))
	most := s.param("max", math.Floor(limit/4))
	least := s.param("min", math.Floor(most/3))
	burst := s.param("burst", math.Floor((2*least+most)/(3*average)))
	probability := s.param("probability", 0)

	// The average weighs a sample by 2^-weightLog: the most that lets a burst
	// through without passing the lower threshold (Floyd and Jacobson, eq. 3).
	weightLog := 1
	for ; weightLog < 31; weightLog++ {
		w := math.Ldexp(1, -weightLog)
		if burst+1-least/average <= (1-math.Pow(1-w, burst))/w {
			break
		}
	}
	probabilityLog := max(0, math.Ceil(math.Log2(max(most-least, 1)/probability)))

	// While the queue is idle, the average halves every `halving` microseconds.
	halving := -math.Ln2 / math.Log1p(-math.Ldexp(1, -weightLog)) * average / float64(s.BytesPerSecond) * 1e6
	const mostHalvings = 31
	table := make([]byte, 256)
	cellLog := max(0, math.Ceil(math.Log2(mostHalvings*halving/float64(len(table)))))
	for i := range table {
		table[i] = byte(min(mostHalvings, math.Ldexp(float64(i), int(cellLog))/halving))
	}

	var b []byte
	for _, v := range []float64{limit, least, most} {
		b = binary.NativeEndian.AppendUint32(b, uint32(v))
	}
	b = append(b, byte(weightLog), byte(probabilityLog), byte(cellLog), byte(s.param("ecn", 0))*flagECN)
	options := nl.NewRtAttr(nl.TCA_OPTIONS, nil)
	options.AddRtAttr(parameters, b)
	options.AddRtAttr(idleTable, table)
	options.AddRtAttr(maxProbability, nl.Uint32Attr(uint32(min(math.Ldexp(probability, 32), math.MaxUint32))))
	return options
}
