package report

import (
	"slices"
	"testing"

	"github.com/ccnemu/ccnemu/experiments/internal/figure"
)

func TestASubjectKeepsItsColourInEveryChart(t *testing.T) {
	a, b, c := subject{id: "1"}, subject{id: "2"}, subject{id: "3"}
	s := &source{looks: map[subject]figure.Look{}}
	for _, chart := range []struct {
		subjects []subject
		want     []figure.Look
	}{
		{[]subject{a, b}, []figure.Look{0, 1}},
		{[]subject{c, b}, []figure.Look{0, 1}},
		{[]subject{b, a, c}, []figure.Look{1, 0, figure.Colours}},
	} {
		if got := (overlay{s}).looksOf(s, chart.subjects); !slices.Equal(got, chart.want) {
			t.Errorf("%v look like %v, want %v", chart.subjects, got, chart.want)
		}
	}
	second := &source{look: 1}
	for _, look := range (overlay{s, second}).looksOf(second, []subject{a, b}) {
		if look%figure.Colours != second.look {
			t.Errorf("look %d lacks its run's colour", look)
		}
	}
}
