package fidelity

// framesPerCore is the pace, in frames a second over all links, up to which the
// verdict passes. docs/fidelity.md says how it was measured. It only decides a warning.
const framesPerCore = 50_000

// Capacity returns the frames a second that so many cores can be expected to handle faithfully.
func Capacity(cores int) float64 { return framesPerCore * float64(cores) }
