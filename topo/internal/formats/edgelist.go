package formats

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

// edgeColumn is a quantity of an edge list.
type edgeColumn struct {
	doc.Quantity
	unit  func(Units) string // that an option gives its bare numbers; may be nil
	field func(*record) *string
}

var (
	endColumns = [][2]string{{"source", "target"}, {"from", "to"}, {"src", "dst"}, {"source", "destination"}, {"a", "b"}, {"u", "v"}, {"node1", "node2"}, {"node_1", "node_2"}}

	// In a file without a header, they follow the two ends in this order.
	edgeColumns = []edgeColumn{
		{doc.RateQuantity, func(u Units) string { return u.Rate }, func(r *record) *string { return &r.Rate }},
		{doc.DelayQuantity, func(u Units) string { return u.Delay }, func(r *record) *string { return &r.Delay }},
		{doc.LossQuantity, func(u Units) string { return u.Loss }, func(r *record) *string { return &r.Loss }},
		{queueQuantity, nil, func(r *record) *string { return &r.Queue }},
		{doc.Quantity{Names: []string{"cost", "weight", "metric"}}, nil, func(r *record) *string { return &r.cost }},
		{jitterQuantity, func(u Units) string { return u.Delay }, func(r *record) *string { return &r.Jitter }},
	}
)

// endsIn returns the columns of a link's ends, if a row is a header.
func endsIn(headings []string, text string) (ends [2]int, isHeader bool) {
	hasQuantity := slices.ContainsFunc(headings, func(heading string) bool { return findEdgeColumn(heading) != nil })
	for _, names := range endColumns {
		ends = [2]int{slices.Index(headings, names[0]), slices.Index(headings, names[1])}
		// A first link may join nodes named a and b.
		if min(ends[0], ends[1]) >= 0 && (len(names[0]) > 1 || hasQuantity) {
			return ends, true
		}
	}
	if len(headings) < 2 {
		return ends, false
	}
	// Otherwise the first two are the ends: beside a quantity's heading, or as in "site 1, site 2" if no link has such nodes.
	stem := regexp.MustCompile(`^(node|site|router|host|end|endpoint|city|as)_?(?:1|a) \w+_?(?:2|b)$`).FindStringSubmatch(headings[0] + " " + headings[1])
	onlyThere := stem != nil && len(regexp.MustCompile(`(?i)\b`+stem[1]+`[ _]?\w\b`).FindAllString(text, 3)) == 2
	return [2]int{0, 1}, onlyThere || hasQuantity && findEdgeColumn(headings[0]) == nil && findEdgeColumn(headings[1]) == nil
}

// readEdgeList reads a row for each link. A unit stands in the cell, in the heading, as in delay_ms, or in an option.
func readEdgeList(n *Network, in input) error {
	ends := [2]int{0, 1}
	table := doc.NewTable(n.source, in.text, func(headings []string) bool {
		found, isHeader := endsIn(headings, in.text)
		if isHeader {
			ends = found
		}
		return isHeader
	})
	columns, units := n.edgeColumnsOf(table, ends)
	for row, err := range table.Rows() {
		if err != nil {
			return err
		}
		r := record{line: row.Pos.Line, from: row.Cell(ends[0]), to: row.Cell(ends[1]), oneWay: true}
		if r.from == "" || r.to == "" {
			return n.errorf(r.line, "this is in no other known format, so it is read as a CSV edge list, and this row lacks a node; write each link as source,target,rate,delay under such a header, or see `ccnemu import --help`")
		}
		for i, column := range columns {
			if column == nil || row.Cell(i) == "" {
				continue
			}
			cell, err := table.Quantity(row.Cell(i))
			if err != nil {
				return n.errorf(r.line, "%v", err)
			}
			*column.field(&r) = withUnit(cell, units[i])
		}
		if err := n.ensureNodes(r.line, r.from, r.to); err != nil {
			return err
		}
		if err := n.addLink(r); err != nil {
			return err
		}
	}
	return nil
}

func findEdgeColumn(heading string) *edgeColumn {
	for i := range edgeColumns {
		if _, found := edgeColumns[i].Match(heading); found {
			return &edgeColumns[i]
		}
	}
	return nil
}

// edgeColumnsOf returns the quantity of each of a table's columns, or nil, and the unit of its bare numbers.
func (n *Network) edgeColumnsOf(table *doc.Table, ends [2]int) (columns []*edgeColumn, units []string) {
	headings := table.Columns
	if headings == nil {
		headings = []string{"source", "target"}
		for _, c := range edgeColumns {
			headings = append(headings, c.Names[0])
		}
		n.say("it has no header such as source,target, so its first row is read as a link too, and its columns as " + doc.Quoted(headings))
	}
	var used, ignored []string
	for i, heading := range headings {
		column, unit := findEdgeColumn(heading), ""
		if slices.Contains(columns, column) {
			column = nil
		}
		if column != nil {
			unit, _ = column.Match(heading)
		}
		if column != nil && column.unit != nil {
			unit = cmp.Or(column.unit(n.units), unit)
		}
		columns, units = append(columns, column), append(units, unit)
		if column != nil || slices.Contains(ends[:], i) {
			used = append(used, heading)
		} else {
			ignored = append(ignored, heading)
		}
	}
	if table.Columns != nil {
		n.say(doc.Usage("columns", used, ignored))
	}
	return columns, units
}
