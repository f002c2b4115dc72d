//go:build ignore

// The programs on both ends of every link of a lab.
//
// on_egress runs before the sender's qdisc. It counts what is offered, picks a
// class for fair queuing, and notes the time in the frame.
//
// on_ingress runs at the receiver. TBF has let the frame go at the start of its
// slot, or up to a burst earlier, so this program works out when a real link
// would have delivered its last bit, and adds the delay. It stamps the frame
// with that time, and the node's process holds it until then. Frames for the
// namespace's own network stack reach that process through a tap, and come
// back through on_tap.

#include <linux/bpf.h>
#include <linux/if_ether.h>
#include <linux/pkt_cls.h>

#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#include "classify.h"

#define NSEC_PER_SEC 1000000000ULL

// Port p of a lab sends through the interface with index FIRST_IFINDEX + p,
// and port p ^ 1 is the other direction of its link.
#define FIRST_IFINDEX 1000
#define TAP_IFINDEX 999

// The mark of a frame that has served its delay.
#define DELAYED 0xcc0de1a7

#define FAIR_HANDLE 0x00020000
#define MAX_FLOWS 256

struct settings {
	__u64 bytes_per_sec;
	__u64 delay_ns;
	__u64 jitter_ns;
	__u64 max_lead_ns; // how far TBF can be ahead of the link
	__u64 loss;        // out of 2^32
	__u32 flows;       // classes of the fair queue, or 0
	__u32 down;
};

struct tally {
	__u64 interests, data, returns, other, bytes;
	__u64 native; // CCNx packets straight in a frame, as our nodes send them to each other
};

struct counters {
	struct bpf_spin_lock lock;
	__u32 unused;
	struct tally offered, delivered;
	__u64 blocked;    // offered while the link was down
	__u64 lost;       // left the queue, and met random loss or a link that was down
	__u64 diverted;   // delivered frames sent to the tap
	__u64 restored;   // of those, back from it
	__u64 busy_ns;    // spent transmitting
	__u64 waited_ns;  // by all frames, before their transmission began
	__u64 stalled_ns; // idle although a frame was waiting
	__u64 free_at;    // when the last frame's transmission ends
};

struct flow_table {
	__u32 flow[MAX_FLOWS];
	__u32 used_at[MAX_FLOWS];
	__u64 idlest;
	__u32 clock;
};

struct trailer {
	__u64 due;
	__u32 ifindex;
} __attribute__((packed));

#define PORT_MAP(name, value_type)                \
	struct {                                  \
		__uint(type, BPF_MAP_TYPE_ARRAY); \
		__uint(max_entries, 1);           \
		__type(key, __u32);               \
		__type(value, value_type);        \
	} name SEC(".maps")

PORT_MAP(ccn_settings, struct settings);
PORT_MAP(ccn_counters, struct counters);
PORT_MAP(ccn_flows, struct flow_table);

static __always_inline void count(struct tally *t, enum kind kind, __u32 native, __u32 length)
{
	t->native += native;
	t->interests += kind == INTEREST;
	t->data += kind == DATA;
	t->returns += kind == RETURN;
	t->other += kind == OTHER;
	t->bytes += length;
}

// class_of gives each flow a class of its own, taking over the one unused for
// longest. Hashing would let two downloads share a class, at half the rate each.
static __always_inline __u32 class_of(struct flow_table *t, __u32 flow, __u32 classes)
{
	// The search keeps its best in the map. In a register, the verifier would follow every value of it.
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

SEC("tc")
int on_egress(struct __sk_buff *skb)
{
	__u32 port = skb->ifindex - FIRST_IFINDEX, flow = 0;
	struct settings *s = bpf_map_lookup_elem(&ccn_settings, &port);
	struct counters *c = bpf_map_lookup_elem(&ccn_counters, &port);

	if (!s || !c)
		return TC_ACT_OK;
	enum kind kind = classify(skb, &flow);
	__u32 down = s->down, length = skb->len, native = kind != OTHER && skb->protocol == bpf_htons(ETH_P_CCNX);

	bpf_spin_lock(&c->lock);
	count(&c->offered, kind, native, length);
	c->blocked += down;
	bpf_spin_unlock(&c->lock);
	if (down)
		return TC_ACT_SHOT;

	if (flow)
		bpf_set_hash(skb, flow); // sfq and fq_codel then tell downloads apart too
	if (s->flows) {
		struct flow_table *t = bpf_map_lookup_elem(&ccn_flows, &port);

		if (t)
			skb->priority = FAIR_HANDLE + 1 + class_of(t, bpf_get_hash_recalc(skb), s->flows);
	}
	// These two words of the control block lie beyond what qdiscs use of it, and they cross a veth.
	__u64 now = bpf_ktime_get_ns();
	skb->cb[3] = now;
	skb->cb[4] = now >> 32;
	return TC_ACT_OK;
}

static __always_inline int divert(struct __sk_buff *skb, __u64 due)
{
	struct trailer t = {.due = due, .ifindex = skb->ifindex};
	__u32 length = skb->len;

	if (bpf_skb_change_tail(skb, length + sizeof(t), 0) < 0 || bpf_skb_store_bytes(skb, length, &t, sizeof(t), 0) < 0)
		return TC_ACT_SHOT;
	return bpf_redirect(TAP_IFINDEX, 0);
}

SEC("tc")
int on_ingress(struct __sk_buff *skb)
{
	__u32 port = (skb->ifindex - FIRST_IFINDEX) ^ 1, flow = 0;
	struct settings *s = bpf_map_lookup_elem(&ccn_settings, &port);
	struct counters *c = bpf_map_lookup_elem(&ccn_counters, &port);

	if (!s || !c)
		return TC_ACT_OK;
	if (skb->mark == DELAYED) {
		skb->mark = 0;
		bpf_spin_lock(&c->lock);
		c->restored++;
		bpf_spin_unlock(&c->lock);
		return TC_ACT_OK;
	}

	enum kind kind = classify(skb, &flow);
	__u32 length = skb->len;
	__u64 now = bpf_ktime_get_ns(), offered_at = (__u64)skb->cb[4] << 32 | skb->cb[3];
	__u64 transmission = length * NSEC_PER_SEC / s->bytes_per_sec;
	__u64 latest = now + s->max_lead_ns, delay = s->delay_ns, jitter = s->jitter_ns;
	__u32 lost = s->down || (s->loss && bpf_get_prandom_u32() < s->loss);
	__u32 for_node = skb->protocol == bpf_htons(ETH_P_CCNX);
	__u32 diverted = !for_node && delay && !lost;

	if (!offered_at || offered_at > now)
		offered_at = now;
	if (jitter)
		delay += (2 * jitter * (bpf_get_prandom_u32() >> 16) >> 16) - jitter;

	bpf_spin_lock(&c->lock);
	__u64 start = c->free_at;
	if (start < now) {
		if (offered_at <= start)
			c->stalled_ns += now - start;
		start = now;
	} else if (start > latest) {
		start = latest; // a change of rate has refilled TBF's bucket
	}
	c->free_at = start + transmission;
	c->busy_ns += transmission;
	c->waited_ns += start - offered_at;
	c->diverted += diverted;
	if (lost)
		c->lost++;
	else
		count(&c->delivered, kind, for_node && kind != OTHER, length);
	bpf_spin_unlock(&c->lock);

	if (lost)
		return TC_ACT_SHOT;
	if (diverted)
		return divert(skb, start + transmission + delay);
	if (for_node)
		skb->tstamp = start + transmission + delay;
	return TC_ACT_OK;
}

SEC("tc")
int on_tap(struct __sk_buff *skb)
{
	struct trailer t;
	__u32 length = skb->len - sizeof(t);

	if (bpf_skb_load_bytes(skb, length, &t, sizeof(t)) < 0 || bpf_skb_change_tail(skb, length, 0) < 0)
		return TC_ACT_SHOT;
	skb->mark = DELAYED;
	return bpf_redirect(t.ifindex, BPF_F_INGRESS);
}

char LICENSE[] SEC("license") = "Dual MIT/GPL";
