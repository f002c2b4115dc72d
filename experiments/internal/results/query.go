package results

import (
	"encoding/json"
	"io/fs"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ccnemu/ccnemu/topo"
)

// SummaryTable is the name by which a query reads summary.json.
const SummaryTable = "summary"

// Select returns the cells that a query picks out of a results folder, before its statistic.
func Select(folder fs.FS, q topo.Query) (cells []string, err error) {
	err = EachCell(folder, q, func(cell string) { cells = append(cells, strings.Clone(cell)) })
	return cells, err
}

// EachCell is Select without holding the cells.
func EachCell(folder fs.FS, q topo.Query, f func(cell string)) error {
	if q.Table == SummaryTable {
		data, err := fs.ReadFile(folder, SummaryFile)
		if value, ok := leaves(data)[q.Column]; ok {
			f(value)
		}
		return err
	}
	keep := matcher(q.Where)
	for row, err := range Read(folder, q.Table) {
		if err != nil {
			return err
		}
		if keep(row) {
			f(row.Text(q.Column))
		}
	}
	return nil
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

// Reduce applies a query's statistic, which must not be Each. Count counts all cells; the others go by the numbers among them.
// Only the median and the percentiles hold those in memory.
func Reduce(folder fs.FS, q topo.Query) (Number, error) {
	var cells, n, sum, squares Number
	least, most := Number(math.Inf(1)), Number(math.Inf(-1))
	var values []Number
	share, ranks := rankOf(q.Stat)
	err := EachCell(folder, q, func(cell string) {
		cells++
		v := Parse(cell)
		if !v.Known() {
			return
		}
		n, sum, squares, least, most = n+1, sum+v, squares+v*v, min(least, v), max(most, v)
		if ranks {
			values = append(values, v)
		}
	})
	switch {
	case q.Stat == topo.Count:
		return cells, err
	case n == 0:
		return Missing(), err
	case ranks:
		return quantile(values, share), err
	}
	return map[topo.Stat]Number{topo.Sum: sum, topo.Mean: sum / n, topo.Min: least, topo.Max: most, topo.Jain: sum * sum / n / squares}[q.Stat], err
}

// rankOf returns the share of the values that lie below a statistic, if it goes by their order.
func rankOf(stat topo.Stat) (share float64, ok bool) {
	if stat == topo.Median {
		return 0.5, true
	}
	percent, err := strconv.Atoi(strings.TrimPrefix(string(stat), "p"))
	return float64(percent) / 100, err == nil
}

// quantile sorts the values, and interpolates between the two nearest, as NumPy and R do.
func quantile(values []Number, share float64) Number {
	slices.Sort(values)
	rank := share * float64(len(values)-1)
	below, above := values[int(math.Floor(rank))], values[int(math.Ceil(rank))]
	weight := Number(rank - math.Floor(rank))
	return Number(below*(1-weight)) + Number(above*weight)
}
