package watch

import (
	"bufio"
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/ccnemu/ccnemu/internal/text"
	"github.com/ccnemu/ccnemu/topo"
)

type metric string

// The metrics of series.csv that the page shows.
const (
	linkRate      metric = "link_rate_bps"
	linkQueue     metric = "queue_packets"
	linkDrops     metric = "drops"
	downloadRate  metric = "download_rate_bps"
	window        metric = "window"
	missRatio     metric = "miss_ratio"
	cacheRequests metric = "cache_requests"
	cacheHits     metric = "cache_hits"
)

// point is a row of series.csv. Times are in seconds.
type point struct {
	at, span float64 // a link's sample covers the span before it
	metric   metric
	node     topo.NodeID
	port     topo.PortID
	download uint32
	value    float64
}

// seriesReader reads a series.csv that may still be growing.
type seriesReader struct {
	s       *topo.Scenario
	file    *bufio.Reader
	partial []byte // of a row whose end has not been written
	line    int
	nodes   map[string]topo.NodeID
	ports   map[[2]topo.NodeID][]topo.PortID

	linksAt, span float64 // of the links' latest sample
	linksWereBusy bool
	port          topo.PortID // of the last link's rate in that sample, or -1
}

func newSeriesReader(s *topo.Scenario, file io.Reader) *seriesReader {
	r := &seriesReader{s: s, file: bufio.NewReader(file), nodes: map[string]topo.NodeID{}, ports: map[[2]topo.NodeID][]topo.PortID{}}
	for id := range s.Nodes {
		r.nodes[text.Escape(s.Nodes[id].Name)] = topo.NodeID(id)
	}
	for p := range s.NumPorts() {
		ends := [2]topo.NodeID{s.From(p), s.To(p)}
		r.ports[ends] = append(r.ports[ends], p)
	}
	return r
}

// each reads the whole rows that are there.
func (r *seriesReader) each(ctx context.Context, take func(point)) error {
	for ctx.Err() == nil {
		piece, err := r.file.ReadBytes('\n')
		r.partial = append(r.partial, piece...)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		r.line++
		if bytes.Count(r.partial, []byte{'"'})%2 == 1 { // a name goes on in the next line
			continue
		}
		err = r.parse(strings.TrimRight(string(r.partial), "\r\n"), take)
		if err != nil {
			return fmt.Errorf("%s:%d: %w; restore the file, or repeat the run from its %s", seriesFile, r.line, err, scenarioFile)
		}
		r.partial = r.partial[:0]
	}
	return context.Cause(ctx)
}

func (r *seriesReader) parse(row string, take func(point)) (err error) {
	const atColumn, metricColumn, nodeColumn, peerColumn, nameColumn, idColumn, valueColumn = 0, 1, 2, 3, 4, 5, 6
	if r.line == 1 || strings.TrimSpace(row) == "" {
		return nil
	}
	cells := strings.Split(row, ",")
	if strings.Contains(row, `"`) {
		cells, err = csv.NewReader(strings.NewReader(row)).Read()
	}
	if err != nil || len(cells) <= valueColumn {
		return errors.New("this row is not as ccnemu wrote it")
	}
	at, atErr := strconv.ParseFloat(cells[atColumn], 64)
	value, valueErr := strconv.ParseFloat(cells[valueColumn], 64)
	node, known := r.nodes[cells[nodeColumn]]
	if atErr != nil || valueErr != nil || !known || !text.Known(at) {
		return errors.New("this row's time, node or value is not as ccnemu wrote it")
	}
	id, _ := strconv.ParseUint(cells[idColumn], 10, 32) // most rows have none
	p := point{at: at, metric: metric(cells[metricColumn]), node: node, download: uint32(id), value: value}
	if p.metric == linkRate || p.metric == linkQueue || p.metric == linkDrops {
		err = r.placeOnLink(&p, cells[peerColumn], cells[nameColumn])
	}
	if err == nil {
		take(p)
	}
	return err
}

// placeOnLink finds a point's port and span. A sample lists the ports in order, each with its rate first.
func (r *seriesReader) placeOnLink(p *point, peer, name string) error {
	if p.at != r.linksAt {
		// Idle links have no rows, so after those the last row says nothing of when the last sample was.
		r.span = r.s.Run.Sample.Seconds()
		if r.linksWereBusy {
			r.span = p.at - r.linksAt
		}
		r.linksAt, r.linksWereBusy, r.port = p.at, false, -1
	}
	r.linksWereBusy = r.linksWereBusy || p.value > 0
	p.span, p.port = r.span, r.port
	if p.metric != linkRate && r.port >= 0 {
		return nil
	}
	to, known := r.nodes[peer]
	for _, port := range r.ports[[2]topo.NodeID{p.node, to}] {
		if known && port > r.port && (name == "" || name == text.Escape(r.s.Links[port/2].Name)) {
			p.port, r.port = port, port
			return nil
		}
	}
	return errors.New("the scenario has no such link, or the rows are out of order")
}
