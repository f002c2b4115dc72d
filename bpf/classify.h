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
#define IP_FRAGMENT_OFFSET 0x1fff

#define FLOW_TLV 0x1c01
#define CCNX_FIXED_HEADER 8

#define NDN_INTEREST 5
#define NDN_DATA 6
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

// ndn_number reads a type or a length of one or three bytes, and moves past it. Anything else gives -1.
static __always_inline long ndn_number(struct __sk_buff *skb, __u32 *at)
{
	const __u8 two_bytes_follow = 253;
	__u8 b[3];
	if (bpf_skb_load_bytes(skb, *at, b, 1) < 0 || b[0] > two_bytes_follow)
		return -1;
	if (b[0] < two_bytes_follow) {
		*at += 1;
		return b[0];
	}
	if (bpf_skb_load_bytes(skb, *at, b, 3) < 0)
		return -1;
	*at += 3;
	return b[1] << 8 | b[2];
}

static __always_inline enum kind ndn_kind(long type)
{
	return type == NDN_INTEREST ? INTEREST : type == NDN_DATA ? DATA : OTHER;
}

// The next two functions return the offset of the field to read next, or else DECIDED(kind).
// They are not inlined, so the verifier reads each once, however often it runs.
#define DECIDED(kind) (-1 - (kind))

__attribute__((noinline)) int read_lp_field(struct __sk_buff *skb, __u32 at)
{
	long type = ndn_number(skb, &at), length = ndn_number(skb, &at);
	__u64 index = 0;

	if (type < 0 || length < 0)
		return DECIDED(OTHER);
	if (type == LP_NACK)
		return DECIDED(RETURN);
	if (type == LP_FRAGMENT)
		return DECIDED(ndn_kind(ndn_number(skb, &at)));
	// An index is written in its shortest form, so zero has one byte.
	if (type == LP_FRAGMENT_INDEX && (length != 1 || bpf_skb_load_bytes(skb, at, &index, 1) < 0 || index))
		return DECIDED(OTHER);
	return at + length;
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
		long type = ndn_number(skb, &at), length = ndn_number(skb, &at);
		__be32 flow;

		if (type < 0 || length < 0 || type == LP_FRAGMENT)
			break;
		if (type == LP_FLOW && length == sizeof(flow) && bpf_skb_load_bytes(skb, at, &flow, sizeof(flow)) == 0)
			return bpf_ntohl(flow);
		at += length;
	}
	return 0;
}

static __always_inline enum kind classify_ndn(struct __sk_buff *skb, __u32 at, __u32 size, __u32 *flow)
{
	__u32 start = at;
	long type = ndn_number(skb, &at), length = ndn_number(skb, &at);
	if (length < 0 || (size && at - start + length != size))
		return OTHER;
	if (type != LP_PACKET)
		return ndn_kind(type);
	if (flow)
		*flow = read_lp_flow(skb, at);

	int next = at;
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
