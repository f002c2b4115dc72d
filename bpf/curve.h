// Links whose rate follows a trace. internal/capacity has the same rules for the simulator.
//
// No qdisc can pause, or change its rate a thousand times a second. So such a link's rate limiter lets every
// frame through, and its FIFO queue is kept here as a sum: on_ingress works out when a frame will have crossed,
// and drops it if the queue would have been full. The frame then waits at the receiver, as for its delay.

#define CURVE_SEARCH_STEPS 24 // a curve has fewer than 2^24 points

// The verifier takes a tenth of a second over the search. It skips that in a lab without traces.
const volatile __u32 with_traces;

// How many bytes a link can have carried by a time since the trace began.
struct point {
	__u64 at, bytes;
};

// Where a port's data lie among the points of all ports.
struct curve {
	__u32 first, points, loop; // loop counts from first
	// The ring has a point for each place in a queue that is limited by frames. It holds where the latest frames begin.
	__u32 ring, ring_size;
	__u32 limit_bytes; // of any other queue
};

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(max_entries, 1);
	__type(key, __u32);
	__type(value, struct point);
} ccn_points SEC(".maps");

static __always_inline struct point *point_at(__u32 index)
{
	return bpf_map_lookup_elem(&ccn_points, &index);
}

static __always_inline __u64 coordinate(struct point *p, int in_bytes)
{
	return in_bytes ? p->bytes : p->at;
}

// follow goes from one coordinate of the curve to the other: from bytes to the time at which they have passed, or from a time to the bytes before it.
static __always_inline __u64 follow(struct curve *c, __u64 value, int in_bytes)
{
	struct point *loop = point_at(c->first + c->loop), *last = point_at(c->first + c->points - 1);
	__u32 below = c->first, above = c->first + c->points - 1;
	__u64 rounds = 0;

	if (!loop || !last || !value)
		return 0;
	__u64 cycle = coordinate(last, in_bytes) - coordinate(loop, in_bytes);

	if (value > coordinate(last, in_bytes))
		rounds = (value - coordinate(loop, in_bytes) - 1) / cycle;
	value -= rounds * cycle;

	// The point at below lies under the value, and the one at above does not.
#pragma nounroll
	for (int step = 0; step < CURVE_SEARCH_STEPS && above - below > 1; step++) {
		__u32 middle = below + (above - below) / 2;
		struct point *p = point_at(middle);

		if (p && coordinate(p, in_bytes) < value)
			below = middle;
		else
			above = middle;
	}
	struct point *from = point_at(below), *to = point_at(above);

	if (!from || !to)
		return 0;
	__u64 rise = coordinate(to, !in_bytes) - coordinate(from, !in_bytes);
	__u64 run = coordinate(to, in_bytes) - coordinate(from, in_bytes);
	__u64 earlier_rounds = rounds * (coordinate(last, !in_bytes) - coordinate(loop, !in_bytes));

	return earlier_rounds + coordinate(from, !in_bytes) + rise * (value - coordinate(from, in_bytes)) / run;
}
