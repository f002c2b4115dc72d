package figure

import (
	"math"
	"slices"
	"strconv"

	"github.com/ccnemu/ccnemu/internal/text"
)

// Axis describes one side of a chart. Without a range, a linear one includes zero.
type Axis struct {
	Label string // with its unit
	Log   bool
	// Range is empty, or has the least and the most that the axis shows.
	Range []float64
	// Categories, on the vertical axis, name the values 0, 1, ... from the top.
	Categories []string
}

type tick struct {
	value float64
	label string
}

// scale is an Axis fitted to its data and its place.
type scale struct {
	Axis
	least, most float64
	from, to    float64 // on the page
	ticks       []tick
}

// Shows reports whether a value has a place on the axis.
func (a Axis) Shows(v float64) bool {
	inRange := a.Range == nil || v >= a.Range[0] && v <= a.Range[1]
	return text.Known(v) && inRange && (!a.Log || v > 0)
}

func (a Axis) fit(values []float64) *scale {
	s := &scale{Axis: a}
	switch values = slices.DeleteFunc(values, func(v float64) bool { return !a.Shows(v) }); {
	case a.Categories != nil:
		s.least, s.most = float64(len(a.Categories))-0.5, -0.5
		for i, name := range a.Categories {
			s.ticks = append(s.ticks, tick{float64(i), name})
		}
	case a.Range != nil:
		s.fitRange()
	case a.Log:
		s.fitLog(slices.Min(values), slices.Max(values))
	default:
		s.fitLinear(min(0, slices.Min(values)), max(0, slices.Max(values)))
	}
	return s
}

func (s *scale) fitRange() {
	least, most := s.Range[0], s.Range[1]
	if s.Log {
		s.fitLog(least, most)
	} else {
		s.fitLinear(least, most)
	}
	s.least, s.most = least, most
	rounding := 1e-9 * (most - least)
	s.ticks = slices.DeleteFunc(s.ticks, func(t tick) bool { return t.value < least-rounding || t.value > most+rounding })
	if len(s.ticks) < 2 {
		s.ticks = nil
		s.addTick(least)
		s.addTick(most)
	}
}

func (s *scale) addTick(v float64) {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 6, 64), 64) // reads its own output
	format := byte('f')
	if size := math.Abs(v); size >= 1e6 || size < 1e-4 && size > 0 {
		format = 'g'
	}
	s.ticks = append(s.ticks, tick{v, strconv.FormatFloat(rounded+0, format, -1, 64)})
}

func (s *scale) fitLinear(least, most float64) {
	const mostSteps = 7
	if least == most {
		most = 1
	}
	decade := math.Pow(10, math.Floor(math.Log10((most-least)/mostSteps)))
	steps := []float64{decade, 2 * decade, 5 * decade, 10 * decade, 20 * decade}
	step := steps[slices.IndexFunc(steps, func(step float64) bool { return (most-least)/step <= mostSteps })]
	// A hair above a tick does not earn a whole step.
	s.least, s.most = math.Floor(least/step)*step, max(most, math.Ceil(most/step-0.2)*step)
	for i := math.Round(s.least / step); i*step <= s.most*(1+1e-9); i++ {
		s.addTick(i * step)
	}
}

func (s *scale) fitLog(least, most float64) {
	const margin = 1.2
	if s.least, s.most = least/margin, most*margin; s.most < 6*s.least {
		middle := math.Sqrt(least * most)
		s.least, s.most = middle/2.5, middle*2.5
	}
	decades, mantissas := math.Log10(s.most/s.least), []float64{1}
	if decades < 1.3 {
		mantissas = []float64{1, 2, 3, 5, 7}
	} else if decades < 3 {
		mantissas = []float64{1, 2, 5}
	}
	for power := math.Floor(math.Log10(s.least)); power <= math.Log10(s.most); power += math.Ceil(decades / 9) {
		for _, m := range mantissas {
			if v := m * math.Pow(10, power); v >= s.least && v <= s.most {
				s.addTick(v)
			}
		}
	}
}

// place keeps a value on the axis.
func (s *scale) place(v float64) float64 {
	share := (v - s.least) / (s.most - s.least)
	if s.Log {
		share = math.Log(max(v, s.least)/s.least) / math.Log(s.most/s.least)
	}
	return s.from + min(max(share, 0), 1)*(s.to-s.from)
}
