package report

import (
	"slices"

	"github.com/ccnemu/ccnemu/experiments/internal/figure"
)

// subject is something that keeps its look all through a page: a flow or a download, a link, or a node.
type subject struct{ node, peer, name, id string }

// looksOf returns the looks of a run's subjects in one chart. One that is new gets a colour that the others there lack.
// In an overlay the colour is the run's, and the subjects differ in their markers.
func (o overlay) looksOf(s *source, subjects []subject) []figure.Look {
	known := o[0].looks
	var inChart []figure.Look
	for _, sub := range subjects {
		if look, found := known[sub]; found {
			inChart = append(inChart, look%figure.Colours)
		}
	}
	looks := make([]figure.Look, len(subjects))
	for i, sub := range subjects {
		look, found := known[sub]
		if !found {
			look = freeLook(inChart)
			known[sub], inChart = look, append(inChart, look)
		}
		looks[i] = look
		if len(o) > 1 {
			looks[i] = s.look + look*figure.Colours
		}
	}
	return separate(looks)
}

func freeLook(taken []figure.Look) (look figure.Look) {
	for look < figure.Colours-1 && slices.Contains(taken, look) {
		look++
	}
	return look
}

// separate gives other markers to subjects that got one colour in different charts, and now meet.
func separate(looks []figure.Look) []figure.Look {
	for i := range looks {
		for slices.Contains(looks[:i], looks[i]) {
			looks[i] += figure.Colours
		}
	}
	return looks
}
