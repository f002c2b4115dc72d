package graph

import (
	"math"
	"slices"
)

// Position is a point on a plane, whose Y points up.
type Position struct{ X, Y float64 }

// Place is a point on the earth, in degrees.
type Place struct{ Latitude, Longitude float64 }

const radian = math.Pi / 180

// Distance is along a great circle, in kilometres.
func (p Place) Distance(o Place) float64 {
	const earthRadius = 6371
	north := math.Sin((o.Latitude - p.Latitude) * radian / 2)
	east := math.Sin((o.Longitude - p.Longitude) * radian / 2)
	return 2 * earthRadius * math.Asin(math.Sqrt(min(1, north*north+math.Cos(p.Latitude*radian)*math.Cos(o.Latitude*radian)*east*east)))
}

// Project draws places on a map that is true at their mean latitude. Its edge lies in the widest
// gap between their longitudes, so that a network across the Pacific stays in one piece.
func Project(places []Place) (positions []Position) {
	if len(places) == 0 {
		return nil
	}
	var longitudes []float64
	var meanLatitude float64
	for _, p := range places {
		longitudes = append(longitudes, p.Longitude)
		meanLatitude += p.Latitude / float64(len(places))
	}
	slices.Sort(longitudes)
	west, widest := longitudes[0], longitudes[0]+360-longitudes[len(longitudes)-1]
	for i := 1; i < len(longitudes); i++ {
		if gap := longitudes[i] - longitudes[i-1]; gap > widest {
			west, widest = longitudes[i], gap
		}
	}
	rounded := func(degrees float64) float64 { return math.Round(1000*degrees) / 1000 }
	for _, p := range places {
		if p.Longitude < west {
			p.Longitude += 360
		}
		positions = append(positions, Position{rounded(p.Longitude * math.Cos(meanLatitude*radian)), rounded(p.Latitude)})
	}
	return positions
}
