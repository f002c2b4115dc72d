package results

import (
	"encoding/json"
	"io/fs"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/ccnemu/ccnemu/topo"
)

// SummaryTable is the name by which a query reads summary.json.
const SummaryTable = "summary"

// Select returns the cells that a query picks out of a results folder, before its statistic.
func Select(folder fs.FS, q topo.Query) ([]string, error) {
	if q.Table == SummaryTable {
		data, err := fs.ReadFile(folder, SummaryFile)
		if value, ok := leaves(data)[q.Column]; ok {
			return []string{value}, nil
		}
		return nil, err
	}
	var cells []string
	keep := matcher(q.Where)
	for row, err := range Read(folder, q.Table) {
		if err != nil {
			return nil, err
		}
		if keep(row) {
			cells = append(cells, strings.Clone(row.Text(q.Column)))
		}
	}
	return cells, nil
}

func matcher(filters []topo.Filter) func(Row) bool {
	var tests []func(Row) bool
	for _, filter := range filters {
		from, to, isRange := filter.Range()
		tests = append(tests, func(row Row) bool {
			if v := row.Number(filter.Column); isRange && v.Known() {
				return float64(v) >= from && float64(v) <= to
			}
			return row.Text(filter.Column) == filter.Value
		})
	}
	return func(row Row) bool {
		return !slices.ContainsFunc(tests, func(test func(Row) bool) bool { return !test(row) })
	}
}

// leaves returns the single values of a JSON object by their dotted paths. A null is empty.
func leaves(data []byte) map[string]string {
	found := map[string]string{}
	var object map[string]json.RawMessage
	_ = json.Unmarshal(data, &object) // anything else has no leaves
	for key, raw := range object {
		var text string
		switch {
		case raw[0] == '{':
			for path, value := range leaves(raw) {
				found[key+"."+path] = value
			}
		case raw[0] == '[':
		case json.Unmarshal(raw, &text) == nil:
			found[key] = text
		default:
			found[key] = string(raw)
		}
	}
	return found
}

// SummaryPaths returns what a query can ask of the summary.
func SummaryPaths() []string {
	data, _ := json.Marshal(&Summary{Host: &Host{Workers: 1}}) // it has no value that cannot be encoded
	return slices.Sorted(maps.Keys(leaves(data)))
}

// Parse reads a cell, and is missing for anything but a number.
func Parse(cell string) Number {
	v, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return Missing()
	}
	return Number(v)
}

// Reduce applies a statistic other than Each. Count counts all cells; the others go by the numbers among them.
func Reduce(stat topo.Stat, cells []string) Number {
	if stat == topo.Count {
		return Number(len(cells))
	}
	var values []Number
	var sum, squares Number
	for _, cell := range cells {
		if v := Parse(cell); v.Known() {
			values, sum, squares = append(values, v), sum+v, squares+v*v
		}
	}
	n := len(values)
	if slices.Sort(values); n == 0 {
		return Missing()
	}
	return map[topo.Stat]Number{
		topo.Sum: sum, topo.Mean: sum / Number(n), topo.Median: (values[n/2] + values[(n-1)/2]) / 2,
		topo.Min: values[0], topo.Max: values[n-1], topo.Jain: sum * sum / Number(n) / squares,
	}[stat]
}
