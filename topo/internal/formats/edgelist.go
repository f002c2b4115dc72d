package formats

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

// edgeColumn is a quantity of an edge list.
type edgeColumn struct {
	names []string
	units map[string]string // by what may follow the name in a heading
	set   func(*record, string)
}

var (
	endColumns = [][2]string{{"source", "target"}, {"from", "to"}, {"src", "dst"}, {"source", "destination"}, {"a", "b"}, {"u", "v"}, {"node1", "node2"}, {"node_1", "node_2"}}
	timeUnits  = map[string]string{"s": "s", "ms": "ms", "us": "us", "µs": "us", "μs": "us"}

	// In a file without a header, they follow the two ends in this order.
	edgeColumns = []edgeColumn{
		{[]string{"rate", "bandwidth", "bw", "capacity", "speed"}, map[string]string{
			"bps": "bit", "bit_s": "bit", "kbps": "kbit", "kbit": "kbit", "kbit_s": "kbit", "mbps": "Mbit", "mbit": "Mbit", "mbit_s": "Mbit", "gbps": "Gbit", "gbit": "Gbit", "gbit_s": "Gbit",
		}, func(r *record, v string) { r.Rate = v }},
		{[]string{"delay", "latency"}, timeUnits, func(r *record, v string) { r.Delay = v }},
		{[]string{"loss"}, map[string]string{"pct": "%", "percent": "%"}, func(r *record, v string) { r.Loss = v }},
		{[]string{"queue", "buffer"}, map[string]string{"packets": "", "bytes": "B"}, func(r *record, v string) { r.Queue = v }},
		{[]string{"cost", "weight", "metric"}, nil, func(r *record, v string) { r.cost = v }},
		{[]string{"jitter"}, timeUnits, func(r *record, v string) { r.Jitter = v }},
	}
)

// readEdgeList reads a row for each link. A unit stands in the cell or in the heading, as in delay_ms.
func readEdgeList(n *Network, in input) error {
	ends := [2]int{0, 1}
	table := doc.NewTable(n.source, in.text, func(columns []string) bool {
		return slices.ContainsFunc(endColumns, func(names [2]string) bool {
			found := [2]int{slices.Index(columns, names[0]), slices.Index(columns, names[1])}
			// A first link may join nodes named a and b.
			ambiguous := len(names[0]) == 1 && !slices.ContainsFunc(columns, func(c string) bool { _, _, ok := findEdgeColumn(c); return ok })
			if min(found[0], found[1]) < 0 || ambiguous {
				return false
			}
			ends = found
			return true
		})
	})
	setters := n.edgeSetters(table, ends)
	for row, err := range table.Rows() {
		if err != nil {
			return err
		}
		r := record{line: row.Pos.Line, from: row.Cell(ends[0]), to: row.Cell(ends[1]), oneWay: true}
		if r.from == "" || r.to == "" {
			return n.errorf(r.line, "this is read as a CSV edge list, and this row lacks a node; write each link as source,target,rate,delay under such a header")
		}
		for i, set := range setters {
			if cell := table.Quantity(row.Cell(i)); cell != "" && set != nil {
				set(&r, cell)
			}
		}
		if err := cmp.Or(n.ensureNodes(r.line, r.from, r.to), n.addLink(r)); err != nil {
			return err
		}
	}
	return nil
}

func findEdgeColumn(heading string) (column edgeColumn, unit string, ok bool) {
	name, suffix, _ := strings.Cut(heading, "_")
	for _, c := range edgeColumns {
		if unit, known := c.units[suffix]; slices.Contains(c.names, name) && (known || suffix == "") {
			return c, unit, true
		}
	}
	return edgeColumn{}, "", false
}

// edgeSetters returns what to do with each column's cells.
func (n *Network) edgeSetters(table *doc.Table, ends [2]int) []func(*record, string) {
	if table.Columns == nil {
		setters := make([]func(*record, string), len(ends))
		for _, c := range edgeColumns {
			setters = append(setters, c.set)
		}
		return setters
	}
	setters := make([]func(*record, string), len(table.Columns))
	for i, heading := range table.Columns {
		if c, unit, ok := findEdgeColumn(heading); ok {
			setters[i] = func(r *record, cell string) { c.set(r, withUnit(cell, unit)) }
		} else if i != ends[0] && i != ends[1] && heading != "" {
			n.note(0, fmt.Sprintf("ignored the column %q", heading))
		}
	}
	return setters
}
