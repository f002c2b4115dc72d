// Package algorithms registers published algorithms, so that every scenario may name them. It exports nothing.
//
// Each has a file of its own, is written on the package extend alone, and names its paper and its departures
// from that. To start one of your own, copy the nearest. The two cache policies also need slots.go.
package algorithms
