package host

import (
	"fmt"
	"math"

	"github.com/ccnemu/ccnemu/extend"
	"github.com/ccnemu/ccnemu/internal/registry"
)

// Figure is a number that an extension has named.
type Figure struct {
	Name  string
	Value float64
	// Unknown stands for a value that is not finite, which JSON cannot carry.
	Unknown bool `json:",omitempty"`
}

// NewFigure returns the figure of any value.
func NewFigure(name string, value float64) Figure {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return Figure{Name: name, Unknown: true}
	}
	return Figure{Name: name, Value: value}
}

// CheckName panics at a name that results could not carry as it is.
func CheckName(kind, name string) {
	if !registry.IsWord(name) {
		panic(fmt.Sprintf("%s names a figure %q; use small letters, digits, - and _", kind, name))
	}
}

// figures outlast the extensions that made them, so a restart loses no count.
type figures struct {
	byName           map[figureName]*sum
	counters, series []*sum
	unsampled        bool // some series has values
}

type figureName struct {
	kind, name string
	isSeries   bool
}

// sum implements extend.Counter and extend.Series.
type sum struct {
	host  *Host
	name  string
	total float64
	count int
}

func (s *sum) Add(value float64) {
	if warmup := s.host.config.Warmup; warmup == 0 || s.host.Now >= warmup {
		s.total += value
	}
}

func (s *sum) Record(value float64) {
	s.total += value
	s.count++
	s.host.figures.unsampled = true
}

// Counter implements extend.Node.
func (v *View) Counter(name string) extend.Counter {
	return v.host.figure(figureName{kind: v.kind, name: name}, &v.host.figures.counters)
}

// Series implements extend.Node.
func (v *View) Series(name string) extend.Series {
	return v.host.figure(figureName{kind: v.kind, name: name, isSeries: true}, &v.host.figures.series)
}

// figure finds a sum, or adds it to a list.
func (h *Host) figure(key figureName, list *[]*sum) *sum {
	if s := h.figures.byName[key]; s != nil {
		return s
	}
	CheckName(key.kind, key.name)
	if h.figures.byName == nil {
		h.figures.byName = map[figureName]*sum{}
	}
	s := &sum{host: h, name: key.kind + "." + key.name}
	h.figures.byName[key] = s
	*list = append(*list, s)
	return s
}

// Counters returns the totals, in the order in which they were made.
func (h *Host) Counters() (totals []Figure) {
	for _, s := range h.figures.counters {
		totals = append(totals, NewFigure(s.name, s.total))
	}
	return totals
}

// HasSeries reports whether Sample has anything to tell.
func (h *Host) HasSeries() bool { return h.figures.unsampled }

// Sample returns the mean of each series that has had values since the last call.
func (h *Host) Sample() (means []Figure) {
	for _, s := range h.figures.series {
		if s.count > 0 {
			means = append(means, NewFigure(s.name, s.total/float64(s.count)))
		}
		s.total, s.count = 0, 0
	}
	h.figures.unsampled = false
	return means
}
