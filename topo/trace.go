package topo

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	words "github.com/ccnemu/ccnemu/internal/text"

	"github.com/ccnemu/ccnemu/internal/memory"
	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

// Request is a download at one node, from a trace.
type Request struct {
	Node NodeID
	Download
}

const (
	maxTraceSize Bytes = 1e9
	maxRequests        = 20_000_000
	everyNode          = NodeID(-1)
)

var (
	timeColumns = []string{"start_s", "time_s", "time", "start", "timestamp", "t"}
	itemColumns = []string{"item", "name", "content", "object", "url", "id"}
	nodeColumns = []string{"node", "at", "consumer", "client"}
)

// traceReader turns the rows of a CSV file into requests.
type traceReader struct {
	*binding
	table            *doc.Table
	consumer         *Consumer
	time, item, node int // columns

	requests []Request
	labels   map[string]Item // numbered as first seen
	origin   *time.Time      // of dates and of Unix times
}

// readTrace fills a consumer's Trace, and its At if the file names the nodes.
func (b *binding) readTrace(c *Consumer) error {
	content, err := b.readText(c.tracePath, maxTraceSize, "split the trace")
	if err != nil {
		return err
	}
	if err := checkTraceFits(c.tracePath, strings.Count(content, "\n"), memory.Available()); err != nil {
		return err
	}
	has := func(columns, names []string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return slices.Contains(columns, name) })
	}
	r := traceReader{binding: b, consumer: c, time: 0, item: 1, node: 2, labels: map[string]Item{}}
	r.table = doc.NewTable(c.tracePath, content, func(columns []string) bool { return has(columns, timeColumns) && has(columns, itemColumns) })
	if r.table.Columns != nil {
		r.time, r.item, r.node = r.table.Column(timeColumns...), r.table.Column(itemColumns...), r.table.Column(nodeColumns...)
	}
	for row, err := range r.table.Rows() {
		if err == nil {
			err = r.add(row)
		}
		if err != nil {
			return placed(row.Pos, "", err)
		}
	}
	if err := r.finish(); err != nil {
		return placed(doc.Pos{Source: c.tracePath}, "", err)
	}
	return nil
}

// checkTraceFits refuses a trace whose requests cannot be held.
func checkTraceFits(path string, rows int, available memory.Bytes) error {
	const perRow memory.Bytes = 170
	if need := perRow * memory.Bytes(rows); need > available {
		return doc.Errorf(doc.Pos{Source: path, Line: 1 + int(available/perRow)}, "the %d rows of this trace need about %.0f MB of memory, and %.0f MB is available; cut it before this line",
			rows, need/1e6, available/1e6)
	}
	return nil
}

func (r *traceReader) add(row doc.Row) error {
	request := Request{Node: everyNode}
	var err error
	if request.Start, err = r.parseTime(row.Cell(r.time)); err != nil {
		return err
	}
	label := row.Cell(r.item)
	if label == "" || len(r.requests) == maxRequests {
		return fmt.Errorf("a trace has up to %d rows, each with a time and an item; start the file with the header time_s,item", maxRequests)
	}
	if r.labels[label] == 0 {
		r.labels[strings.Clone(label)] = Item(len(r.labels) + 1)
	}
	request.Item = r.labels[label]
	if name := row.Cell(r.node); name != "" {
		id, known := r.ids[name]
		if !known { // results guard some names against spreadsheets
			if id, err = r.s.FindNode(strings.TrimPrefix(name, "'")); err != nil {
				return err
			}
		}
		request.Node = id
	} else if len(r.consumer.At) == 0 {
		return errors.New("this row names no node; add a column node, or give the consumer an at")
	}
	r.requests = append(r.requests, request)
	return nil
}

// parseTime reads seconds, a time with a unit, a Unix time or a date.
func (r *traceReader) parseTime(cell string) (time.Duration, error) {
	const unixTimes, latest = 1e8, 1e10 // seconds; the first is beyond any run
	cell = r.table.Quantity(cell)
	var at time.Time
	if v, err := parseNumber(cell); err == nil && v < unixTimes {
		return parseDuration(cell + "s")
	} else if err == nil && v < latest {
		whole, fraction, _ := strings.Cut(strconv.FormatFloat(v, 'f', -1, 64), ".")
		part, _ := parseDuration("0." + fraction + "0s")
		seconds, _ := strconv.ParseInt(whole, 10, 64)
		at = time.Unix(seconds, int64(part))
	} else if d, err := parseDuration(cell); err == nil {
		return d, nil
	} else if at, err = time.Parse(time.RFC3339Nano, strings.Replace(cell, " ", "T", 1)); err != nil {
		if at, err = time.Parse(time.DateTime, strings.Replace(cell, "T", " ", 1)); err != nil {
			return 0, fmt.Errorf("%q is not a time; write seconds such as 1.5 or a date such as 2026-01-31 12:00:00, under the header time_s,item", cell)
		}
	}
	if r.origin == nil {
		r.origin = &at
	}
	if at.Sub(*r.origin).Abs() > maxDuration {
		return 0, fmt.Errorf("%q is more than %.0f hours from the first row's time; correct it, or shorten the trace", cell, maxDuration.Hours())
	}
	return at.Sub(*r.origin), nil
}

func (r *traceReader) finish() error {
	c, s := r.consumer, r.s
	if len(r.requests) == 0 {
		return errors.New("the trace is empty; write a row for each download, under the header time_s,item")
	}
	items, err := r.items()
	if err != nil {
		return err
	}
	slices.SortStableFunc(r.requests, func(a, b Request) int { return cmp.Compare(a.Start, b.Start) })
	var shift time.Duration
	if r.origin != nil {
		shift = r.requests[0].Start
		s.Notes = append(s.Notes, c.tracePath+": its times are dates, so the run starts with its first request")
	}
	named, others := map[NodeID]bool{}, 0
	for _, request := range r.requests {
		request.Item, request.Start = items[request.Item], request.Start-shift
		switch {
		case request.Node == everyNode:
			for _, request.Node = range c.At {
				c.Trace = append(c.Trace, request)
			}
		case len(c.At) == 0 || slices.Contains(c.At, request.Node):
			named[request.Node], c.Trace = true, append(c.Trace, request)
		default:
			others++
		}
		if len(c.Trace) > maxRequests || request.Start > maxDuration {
			return fmt.Errorf("the trace makes more than %d downloads, or spans more than %.0f hours; shorten it", maxRequests, maxDuration.Hours())
		}
	}
	if others > 0 {
		s.Notes = append(s.Notes, fmt.Sprintf("%s: %d rows are for nodes that the consumer's at leaves out, and are skipped", c.tracePath, others))
	}
	if len(c.At) == 0 {
		c.At = slices.Sorted(maps.Keys(named))
	}
	return nil
}

// items maps the labels' numbers to items. Labels that are all ranks, bare or
// after the prefix, are taken as such. Any others are ranked by how often they are asked for.
func (r *traceReader) items() ([]Item, error) {
	catalog := &r.s.Catalogs[r.consumer.Catalog]
	items, ranks := make([]Item, len(r.labels)+1), true
	named := map[string]string{}
	for i, name := range catalog.Names {
		named[name] = strconv.Itoa(i + 1)
	}
	for label, i := range r.labels {
		label = strings.TrimPrefix(label, strings.TrimSuffix(catalog.Prefix, "/")+"/")
		if r.table.Columns == nil || r.table.Columns[r.item] != "item" || strings.Trim(label, "0123456789") != "" {
			label = cmp.Or(named[label], label)
		}
		rank, err := strconv.ParseUint(strings.TrimSuffix(label, ".0"), 10, 64)
		items[i], ranks = Item(rank), ranks && err == nil && rank > 0
	}
	if !ranks {
		counts, order := make([]int, len(items)), slices.Sorted(maps.Values(r.labels))
		for _, request := range r.requests {
			counts[request.Item]++
		}
		slices.SortStableFunc(order, func(a, b Item) int { return counts[b] - counts[a] })
		clear(items)
		for rank, i := range order {
			items[i] = Item(rank + 1)
		}
		r.s.Notes = append(r.s.Notes, fmt.Sprintf("%s: its %d items are not all numbers from 1, so they are numbered by how often they are asked for", r.consumer.tracePath, len(order)))
	}
	if most := slices.Max(items); most > catalog.Items {
		return nil, fmt.Errorf("the trace asks for item %d, but %s has %d; raise the catalog's items", most, catalog.Prefix, catalog.Items)
	}
	return items, nil
}

// cutTraces drops the requests after run.duration, which is how a long trace is shortened.
func (s *Scenario) cutTraces() {
	for i := range s.Consumers {
		c := &s.Consumers[i]
		if end := slices.IndexFunc(c.Trace, func(r Request) bool { return r.Start > s.Run.Duration }); end >= 0 && s.Run.Duration > 0 {
			s.Notes = append(s.Notes, fmt.Sprintf("%s: %d requests lie after run.duration, and are left out", c.tracePath, len(c.Trace)-end))
			c.Trace = c.Trace[:end]
		}
	}
}

func (s *Scenario) traceCSV(c *Consumer) []byte {
	var b bytes.Buffer
	w := csv.NewWriter(&b)
	_ = w.Write([]string{"time_s", "item", "node"}) // a buffer takes everything
	for _, r := range c.Trace {
		name := words.Escape(s.Nodes[r.Node].Name)
		_ = w.Write([]string{fmt.Sprintf("%d.%09d", r.Start/time.Second, r.Start%time.Second), strconv.FormatUint(uint64(r.Item), 10), name})
	}
	w.Flush()
	return b.Bytes()
}
