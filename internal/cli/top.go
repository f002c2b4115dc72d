//go:build linux

package cli

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/ccnemu/ccnemu/emu/lab"
	"github.com/ccnemu/ccnemu/experiments"
	"github.com/ccnemu/ccnemu/internal/text"
	"github.com/ccnemu/ccnemu/topo"
)

// topFrame is what happened between two looks at a lab, in scenario time.
type topFrame struct {
	Time  time.Time `json:"time"`
	Links []topLink `json:"links"`
	Nodes []topNode `json:"nodes"`
}

type topLink struct {
	From        string  `json:"from"`
	To          string  `json:"to"`
	State       string  `json:"state"`
	Throughput  float64 `json:"throughput_bps"`
	Utilization float64 `json:"utilization"`
	Queued      int     `json:"queue_packets"`
	DropRate    float64 `json:"drops_per_s"`
	Drops       uint64  `json:"drops"`
}

type topNode struct {
	Name        string             `json:"name"`
	State       string             `json:"state"`
	RequestRate float64            `json:"requests_per_s"`
	HitRatio    experiments.Number `json:"hit_ratio"`
	Downloads   int                `json:"downloads"`
	Pending     int                `json:"pending"`
	Stored      int                `json:"stored"`
}

func topCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "top [LAB]",
		Short: "Watch a lab's rates, queues, drops and hit ratios",
		Long: `Watch a lab's rates, queues, drops and hit ratios, busiest first, until Ctrl-C.

Into a pipe or a file it prints once, unless --count says otherwise. With --json, each update is one line.`,
		Args: arguments(0, 1),
	}
	asJSON := jsonFlag(c)
	interval := c.Flags().Duration("interval", time.Second, "time between updates")
	updates := c.Flags().IntP("count", "n", 0, "stop after `N` updates; 0 goes on")
	c.RunE = func(c *cobra.Command, args []string) error {
		if *interval < 10*time.Millisecond {
			return usagef("--interval %s is too short; use 10ms or more", *interval)
		}
		screen := term.IsTerminal(int(os.Stdout.Fd()))
		if !screen && !c.Flags().Changed("count") {
			*updates = 1
		}
		return inLab(optional(args), func(l *lab.Lab) error {
			last, err := l.Status(c.Context())
			for n := 0; err == nil && (*updates <= 0 || n < *updates); n++ {
				select {
				case <-c.Context().Done():
				case <-time.After(*interval):
				}
				var now *lab.Status
				if now, err = l.Status(c.Context()); err != nil {
					break
				}
				frame := newTopFrame(last, now)
				if last = now; *asJSON {
					err = json.NewEncoder(os.Stdout).Encode(frame)
				} else {
					err = frame.print("Lab "+l.String()+speedRemark(now.Scenario), screen)
				}
			}
			if errors.Is(err, errInterrupted) { // the usual way to stop
				return nil
			}
			return err
		})
	}
	return c
}

func newTopFrame(last, now *lab.Status) topFrame {
	s := now.Scenario
	seconds := now.Taken.Sub(last.Taken).Seconds() * s.Run.Speed
	frame := topFrame{Time: now.Taken, Links: []topLink{}}
	for i, p := range now.Ports {
		t := p.Traffic.Since(last.Ports[i].Traffic)
		throughput := 8 * float64(t.Bytes) / seconds
		frame.Links = append(frame.Links, topLink{
			From: s.Nodes[s.From(topo.PortID(i))].Name, To: s.Nodes[s.To(topo.PortID(i))].Name, State: portState(&p),
			Throughput: throughput, Utilization: min(1, throughput/float64(p.Direction.Rate)), Queued: p.Queued,
			DropRate: float64(t.QueueDrops+t.Lost) / seconds, Drops: p.Traffic.QueueDrops + p.Traffic.Lost,
		})
	}
	for id, n := range now.Nodes {
		seen := n.Stats.Seen.Since(last.Nodes[id].Stats.Seen)
		row := topNode{
			Name: s.Nodes[id].Name, State: nodeState(&n), RequestRate: float64(seen.Total()) / seconds, HitRatio: experiments.Number(math.NaN()),
			Downloads: n.Stats.Active, Pending: n.Stats.Pending, Stored: n.Stats.Stored,
		}
		if s.Nodes[id].HasCache() {
			row.HitRatio = experiments.Number(float64(seen.Hits) / float64(seen.Total()))
		}
		frame.Nodes = append(frame.Nodes, row)
	}
	slices.SortStableFunc(frame.Links, func(a, b topLink) int { return cmp.Compare(b.Utilization, a.Utilization) })
	slices.SortStableFunc(frame.Nodes, func(a, b topNode) int { return cmp.Compare(b.RequestRate, a.RequestRate) })
	return frame
}

func (f topFrame) print(title string, screen bool) error {
	var b bytes.Buffer
	if screen {
		const home, erase, framing = "\x1b[H", "\x1b[2J", 8
		b.WriteString(home + erase)
		if _, height, err := term.GetSize(int(os.Stdout.Fd())); err == nil && height > framing+2 {
			f.Nodes = f.Nodes[:min(len(f.Nodes), (height-framing)/2)]
			f.Links = f.Links[:min(len(f.Links), height-framing-len(f.Nodes))]
		}
	}
	fmt.Fprintf(&b, "%s, %s\n", title, f.Time.Format(time.TimeOnly))
	links := text.NewTable("<link", "<state", "throughput", "busy", "queue", "drops/s", "drops")
	for _, l := range f.Links {
		links.Add(l.From+" -> "+l.To, l.State, text.Rate(l.Throughput), text.Percent(l.Utilization), strconv.Itoa(l.Queued), text.Fixed(l.DropRate, 0), count(l.Drops))
	}
	links.Print(&b, "Links")
	nodes := text.NewTable("<node", "<state", "requests/s", "hits", "downloads", "pending", "stored")
	for _, n := range f.Nodes {
		nodes.Add(n.Name, n.State, text.Fixed(n.RequestRate, 0), text.Percent(float64(n.HitRatio)), strconv.Itoa(n.Downloads), strconv.Itoa(n.Pending), strconv.Itoa(n.Stored))
	}
	nodes.Print(&b, "Nodes")
	_, err := b.WriteTo(os.Stdout)
	return err
}
