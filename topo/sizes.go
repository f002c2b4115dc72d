package topo

import "github.com/ccnemu/ccnemu/topo/internal/doc"

// Sized is a kind of key that decides how much memory a run takes.
type Sized int

// The kinds.
const (
	CacheSizes Sized = iota
	ArrivalRates
	NodeCount
	sizedKinds
)

// largest is the largest value of one kind in the file.
type largest struct {
	value float64
	place doc.Pos
}

func (s *Scenario) noteSize(kind Sized, value float64, place doc.Pos) {
	if value > s.largest[kind].value {
		s.largest[kind] = largest{value, place}
	}
}

// noteCacheSize takes a chunk for a kilobyte, which is near enough to find the largest.
func (s *Scenario) noteCacheSize(size Amount, place doc.Pos) {
	s.noteSize(CacheSizes, 1000*float64(size.Packets)+float64(size.Bytes), place)
}

// SizeError returns an input error, placed at the largest value of a kind, for a run that the host cannot hold.
func (s *Scenario) SizeError(kind Sized, message string) error {
	place := s.largest[kind].place
	if s.largest[kind].value == 0 {
		place = s.largest[NodeCount].place
	}
	return newInputError(doc.Errorf(place, "%s", message))
}
