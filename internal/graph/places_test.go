package graph

import (
	"math"
	"testing"
)

func TestAMapAcrossThePacificStaysInOnePiece(t *testing.T) {
	tokyo, honolulu, seattle := Place{35.7, 139.7}, Place{21.3, -157.9}, Place{47.6, -122.3}
	p := Project([]Place{tokyo, honolulu, seattle})
	if p[0].X >= p[1].X || p[1].X >= p[2].X || p[1].Y >= p[0].Y {
		t.Error(p)
	}
	if km := tokyo.Distance(seattle); math.Abs(km-7700) > 50 {
		t.Errorf("Tokyo is %.0f km from Seattle", km)
	}
}
