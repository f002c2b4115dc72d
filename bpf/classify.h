// Tells Interests from Data: CCNx (RFC 8609) and NDN, straight in a frame or in UDP on any port.
//
// A datagram must be exactly as long as the packet in it says, so other traffic is
// not mistaken for either. Of a packet that IP or NDNLPv2 has cut up, the first
// piece counts as the packet and the rest as OTHER.

#include <linux/in.h>
#include <linux/ip.h>
#include <linux/udp.h>

#define ETH_P_CCNX 0x0801
#define ETH_P_NDN 0x8624
#define IP_MORE_FRAGMENTS 0x2000
#define IP_FRAGMENT_OFFSET 0x1fff

#define FLOW_TLV 0x1c01
#define CCNX_FIXED_HEADER 8

#define NDN_INTEREST 5
#define NDN_DATA 6
#define NDN_TOO_LARGE 0x10000
#define LP_PACKET 100
#define LP_FRAGMENT 80
#define LP_FRAGMENT_INDEX 82
#define LP_NACK 800
#define LP_FLOW 900

// The largest frame holds fewer header fields than the square of this.
#define LP_FIELDS_AT_ONCE 128

enum kind { INTEREST, DATA, RETURN, OTHER };

// The start of a CCNx packet whose first hop-by-hop TLV is the flow.
struct ccnx_start {
	__u8 version, type;
	__be16 length;
	__u8 hop_limit, return_code, flags, header_length;
	__be16 tlv_type, tlv_length;
	__be32 flow;
};

// size is that of the datagram, or zero in a frame, which may have been padded.
static __always_inline enum kind classify_ccnx(struct __sk_buff *skb, __u32 at, __u32 size, __u32 *flow)
{
	struct ccnx_start p;
	if (bpf_skb_load_bytes(skb, at, &p, sizeof(p)) < 0 || p.version != 1 || p.type > RETURN)
		return OTHER;
	if (size && (bpf_ntohs(p.length) != size || p.header_length < CCNX_FIXED_HEADER))
		return OTHER;
	if (flow && p.header_length >= sizeof(p) && p.tlv_type == bpf_htons(FLOW_TLV))
		*flow = bpf_ntohl(p.flow);
	return p.type;
}

// ndn_element is the start of an element. Its type and its length take one byte or three.
struct ndn_element {
	__u32 type, length;
	__u32 value_at;
	__u8 first; // byte of its value
};

// ndn_number reads a type or a length off the top of some bytes, and counts what it has taken.
static __always_inline __u32 ndn_number(__u64 *bytes, __u32 *at)
{
	const __u8 two_bytes_follow = 253;
	__u32 number = *bytes >> 56, size = 1;

	if (number > two_bytes_follow)
		number = NDN_TOO_LARGE;
	if (number == two_bytes_follow) {
		number = *bytes >> 40 & 0xffff;
		size = 3;
	}
	*bytes <<= 8 * size;
	*at += size;
	return number;
}

// read_element takes eight bytes at once, since each call of the helper is dear.
// Near the end of the frame it takes the last eight, and shifts out those before the element.
static __always_inline int read_element(struct __sk_buff *skb, __u32 at, struct ndn_element *e)
{
	__u64 bytes;
	__u32 length = skb->len, last = length - sizeof(bytes);
	__u32 from = at < last ? at : last;

	if (at >= length || bpf_skb_load_bytes(skb, from, &bytes, sizeof(bytes)) < 0)
		return 0;
	bytes = bpf_be64_to_cpu(bytes) << 8 * (at - from);
	e->type = ndn_number(&bytes, &at);
	e->length = ndn_number(&bytes, &at);
	e->value_at = at;
	e->first = bytes >> 56;
	return e->type != NDN_TOO_LARGE && e->length != NDN_TOO_LARGE;
}

static __always_inline enum kind ndn_kind(__u32 type)
{
	return type == NDN_INTEREST ? INTEREST : type == NDN_DATA ? DATA : OTHER;
}

// The next two functions return the offset of the field to read next, or else DECIDED(kind).
// They are not inlined, so the verifier reads each once, however often it runs.
#define DECIDED(kind) (-1 - (kind))

__attribute__((noinline)) int read_lp_field(struct __sk_buff *skb, __u32 at)
{
	struct ndn_element e;

	if (!read_element(skb, at, &e))
		return DECIDED(OTHER);
	if (e.type == LP_NACK)
		return DECIDED(RETURN);
	if (e.type == LP_FRAGMENT)
		return DECIDED(ndn_kind(e.first));
	// An index is written in its shortest form, so zero has one byte.
	if (e.type == LP_FRAGMENT_INDEX && (e.length != 1 || e.first))
		return DECIDED(OTHER);
	return e.value_at + e.length;
}

__attribute__((noinline)) int read_lp_fields(struct __sk_buff *skb, int at)
{
	for (int i = 0; i < LP_FIELDS_AT_ONCE && at >= 0; i++)
		at = read_lp_field(skb, at);
	return at;
}

// read_lp_flow returns zero if there is none. Our nodes write at most six other fields before it.
__attribute__((noinline)) __u32 read_lp_flow(struct __sk_buff *skb, __u32 at)
{
	for (int i = 0; i < 7; i++) {
		struct ndn_element e;
		__be32 flow;

		if (!read_element(skb, at, &e) || e.type == LP_FRAGMENT)
			break;
		if (e.type == LP_FLOW && e.length == sizeof(flow) && bpf_skb_load_bytes(skb, e.value_at, &flow, sizeof(flow)) == 0)
			return bpf_ntohl(flow);
		at = e.value_at + e.length;
	}
	return 0;
}

static __always_inline enum kind classify_ndn(struct __sk_buff *skb, __u32 at, __u32 size, __u32 *flow)
{
	struct ndn_element e;

	if (!read_element(skb, at, &e) || (size && e.value_at - at + e.length != size))
		return OTHER;
	if (e.type != LP_PACKET)
		return ndn_kind(e.type);
	if (flow)
		*flow = read_lp_flow(skb, e.value_at);

	int next = e.value_at;
	for (int i = 0; i < LP_FIELDS_AT_ONCE && next >= 0; i++)
		next = read_lp_fields(skb, next);
	return next < 0 ? DECIDED(next) : OTHER;
}

static __always_inline enum kind classify_udp(struct __sk_buff *skb, __u32 *flow)
{
	struct iphdr ip;
	struct udphdr udp;
	if (bpf_skb_load_bytes(skb, ETH_HLEN, &ip, sizeof(ip)) < 0 || ip.protocol != IPPROTO_UDP ||
	    ip.frag_off & bpf_htons(IP_FRAGMENT_OFFSET))
		return OTHER;
	__u32 at = ETH_HLEN + 4 * ip.ihl;
	if (bpf_skb_load_bytes(skb, at, &udp, sizeof(udp)) < 0 || bpf_ntohs(udp.len) <= sizeof(udp))
		return OTHER;
	__u32 size = bpf_ntohs(udp.len) - sizeof(udp);
	enum kind kind = classify_ccnx(skb, at + sizeof(udp), size, flow);
	return kind != OTHER ? kind : classify_ndn(skb, at + sizeof(udp), size, flow);
}

// classify sets flow, unless that is null, if the packet belongs to one of our downloads or to an NDN application.
static __always_inline enum kind classify(struct __sk_buff *skb, __u32 *flow)
{
	if (skb->protocol == bpf_htons(ETH_P_CCNX))
		return classify_ccnx(skb, ETH_HLEN, 0, flow);
	if (skb->protocol == bpf_htons(ETH_P_IP))
		return classify_udp(skb, flow);
	if (skb->protocol == bpf_htons(ETH_P_NDN))
		return classify_ndn(skb, ETH_HLEN, 0, flow);
	return OTHER;
}
