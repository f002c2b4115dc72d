// Package extend adds a congestion control, a forwarding strategy, a cache's policy or
// placement, or an application to ccnemu. Register it, and then call ccnemu.Main or
// ccnemu.Setup. A scenario can then name it, on the kernel and in the simulator.
// The folder algorithms has published ones to copy from.
//
// # Parameters
//
// Each Register function takes a struct of defaults. Its exported fields become
// the keys that a scenario may set, so MinRTT is min_rtt. A field is a float64,
// an int or int64 from zero up, a bool, a string, a time.Duration, a Rate or a
// Bytes, or a slice of one of those. These tags are checked before anything is built:
//
//	key:"tau"            another name for the key
//	min:"0" max:"1"      bounds; for a time, as in min:"1ms"
//	oneof:"fast slow"    the words that a string may be
//
// So is a method Check() error of the struct, if it has one.
//
// # Rules
//
// The methods run on a node's packet path, one at a time. They must not block.
// They must take the time from their arguments and chance from the given source,
// or the simulator will not repeat a run. Every time is scenario time since the
// start of the run. On the kernel each node is a process of its own, so nodes
// cannot share variables, unless the flag --workers gives a number.
//
// A Register function panics if the name is taken or the struct does not follow these rules.
// The name of one of ccnemu's own algorithms counts as free: yours then takes its place.
package extend

import "fmt"

type (
	// Rate is a parameter in bits a second, which a scenario writes as 10Mbit.
	Rate int64
	// Bytes is a size, which a scenario writes as 64kB.
	Bytes int64
)

// Name is the name of a chunk. It is valid during the call that it was passed to.
type Name interface {
	// Stringer spells it as /video/7/chunk=0, or under NDN as /video/7/v=1/seg=0. That allocates.
	fmt.Stringer
	// Key returns a hash that is the same on every node and in every run.
	Key() uint64
}

func must(err error) {
	if err != nil {
		panic("ccnemu: " + err.Error())
	}
}
