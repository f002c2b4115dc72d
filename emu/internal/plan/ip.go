package plan

import (
	"encoding/binary"
	"math/bits"
	"net/netip"
	"slices"

	"github.com/ccnemu/ccnemu/topo"
)

// Addressing gives each node a /24 within 10.0.0.0/8. The node is host 1, and its faces follow.
//
// Blocks are dealt out depth first, so the nodes behind one face tend to have
// neighbouring blocks, and a few routes cover them. A route for every pair of
// nodes would take a large lab longer to install than all the rest.
type Addressing struct {
	network *Network
	block   []int // by node
}

const (
	blockBits = 8
	lastHost  = 254
)

// NewAddressing returns the addresses of a network whose nodes have these Blocks.
func NewAddressing(n *Network, blocks []int) *Addressing {
	return &Addressing{network: n, block: blocks}
}

// Blocks numbers a scenario's nodes. The numbers follow its delays, so a lab must keep those that it was built with.
func Blocks(s *topo.Scenario) []int {
	block := slices.Repeat([]int{-1}, len(s.Nodes))
	next := 0
	for root := range s.Nodes {
		if block[root] >= 0 {
			continue
		}
		towards := s.PathsTo(s.InitialState(), topo.NodeID(root))
		var visit func(topo.NodeID)
		visit = func(id topo.NodeID) {
			block[id] = next
			next++
			for _, p := range s.Ports(id) {
				if towards[s.To(p)] == p.Reverse() {
					visit(s.To(p))
				}
			}
		}
		visit(topo.NodeID(root))
	}
	return block
}

func address(block, host int) netip.Addr {
	var b [4]byte
	binary.BigEndian.PutUint32(b[:], uint32(10<<24|block<<blockBits|host))
	return netip.AddrFrom4(b)
}

// Node returns the address that a node's name resolves to.
func (a *Addressing) Node(id topo.NodeID) netip.Addr { return address(a.block[id], 1) }

// Port returns the address of the end that a port sends from. Faces beyond the block share the node's.
func (a *Addressing) Port(p topo.PortID) netip.Addr {
	host := 2 + int(a.network.Face(p))
	if host > lastHost {
		host = 1
	}
	return address(a.block[a.network.Scenario.From(p)], host)
}

// Unreachable is the Port of a route that leads nowhere.
const Unreachable topo.PortID = -1

// IPRoute sends a range of addresses through a port.
type IPRoute struct {
	To   netip.Prefix
	Port topo.PortID
}

// Routes returns each node's shortest-path routes over what is up.
func (a *Addressing) Routes() [][]IPRoute {
	s := a.network.Scenario
	size := 1 << bits.Len(uint(len(s.Nodes)-1))
	next := make([][]int32, len(s.Nodes)) // by node and block
	for id := range next {
		next[id] = slices.Repeat([]int32{int32(Unreachable)}, size)
	}
	for target := range s.Nodes {
		for id, p := range s.PathsTo(a.network.State, topo.NodeID(target)) {
			next[id][a.block[target]] = int32(p)
		}
	}
	routes := make([][]IPRoute, len(next))
	for id, ports := range next {
		// The node's own block is local, and goes with either neighbour.
		if own := a.block[id]; size > 1 {
			ports[own] = ports[own^1]
		}
		routes[id] = cover(nil, ports, 0, int32(Unreachable))
	}
	return routes
}

// cover appends routes for the blocks from first on, whose number is a power
// of two, given the port that a wider route sends them to.
func cover(routes []IPRoute, ports []int32, first int, inherited int32) []IPRoute {
	// One pass of voting finds the majority, if there is one. Any other choice is merely longer.
	common, lead, uniform := ports[0], 0, true
	for _, p := range ports {
		if lead == 0 {
			common = p
		}
		if uniform = uniform && p == ports[0]; p == common {
			lead++
		} else {
			lead--
		}
	}
	if lead > 0 && common != inherited {
		length := 32 - blockBits - bits.Len(uint(len(ports)-1))
		routes, inherited = append(routes, IPRoute{To: netip.PrefixFrom(address(first, 0), length), Port: topo.PortID(common)}), common
	}
	if uniform {
		return routes
	}
	half := len(ports) / 2
	return cover(cover(routes, ports[:half], first, inherited), ports[half:], first+half, inherited)
}
