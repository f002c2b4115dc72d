// Tells a queue which download a frame belongs to. The kernel cannot see that by itself.

#define QUEUE_HANDLE 0x00020000
#define MAX_FLOWS 256
#define UNMEASURED 0x80000000

// flow_table says which flow has which class of a fair queue.
struct flow_table {
	struct bpf_spin_lock lock; // several cores can send through one port at once
	__u32 clock;
	__u32 flow[MAX_FLOWS];
	__u32 used_at[MAX_FLOWS];
	__u64 idlest;
};

// hash_of spreads downloads, which count 1, 2, 3, over all 32 bits. Queues go by the top
// bits or by the bottom ones, and neighbouring numbers differ in both. emu/sim has the same hash.
static __always_inline __u32 hash_of(__u32 flow)
{
	const __u32 golden_ratio = 0x9e3779b1;

	return (flow & ~UNMEASURED) * golden_ratio;
}

// find_class gives each flow a class of its own, taking over the one unused for
// longest. Hashing would let two downloads share a class, at half the rate each.
static __always_inline __u32 find_class(struct flow_table *t, __u32 flow, __u32 classes)
{
	// The idlest class so far is kept in the map. In a register, the verifier would follow every value of it.
	volatile __u64 *idlest = &t->idlest;
	__u32 now = ++t->clock;

	*idlest = 0;
	for (__u32 i = 0; i < MAX_FLOWS && i < classes; i++) {
		if (t->flow[i] == flow) {
			t->used_at[i] = now;
			return i;
		}
		__u64 age_and_class = (__u64)(now - t->used_at[i]) * MAX_FLOWS + i;
		if (age_and_class > *idlest)
			*idlest = age_and_class;
	}
	__u32 oldest = *idlest % MAX_FLOWS;
	t->flow[oldest] = flow;
	t->used_at[oldest] = now;
	return oldest;
}

static __always_inline __u32 class_of(struct flow_table *t, __u32 flow, __u32 classes)
{
	bpf_spin_lock(&t->lock);
	__u32 class = find_class(t, flow, classes);
	bpf_spin_unlock(&t->lock);
	return class;
}
