package topo

import (
	"cmp"
	"iter"
	"slices"

	"github.com/ccnemu/ccnemu/internal/graph"
)

// NextHop is a port that Interests may leave by.
type NextHop struct {
	Port   PortID
	Weight float64
}

// Routes holds, for each catalog and node, the next hops from best to worst.
// A node that serves the catalog, or cannot reach it, has none. The next hops
// of one catalog form no loop.
type Routes [][][]NextHop

type routingMode string

const (
	shortest  routingMode = "shortest"
	multipath routingMode = "multipath"
	listed    routingMode = "listed"
)

type routing struct {
	mode routingMode
	list []route
}

type route struct {
	at, via NodeID
	prefix  string
	weight  float64
}

// Routes computes the routes over what is up in st.
func (s *Scenario) Routes(st *State) Routes {
	routes := make(Routes, len(s.Catalogs))
	for c := range routes {
		if s.routing.mode == listed {
			routes[c] = s.listedRoutes(st, &s.Catalogs[c])
		} else {
			routes[c] = s.computedRoutes(st, CatalogID(c))
		}
	}
	return routes
}

// InitialRoutes computes the routes before any event.
func (s *Scenario) InitialRoutes() Routes { return s.Routes(s.InitialState()) }

// ListsRoutes reports whether the file gives its routes, and so their weights, one by one.
func (s *Scenario) ListsRoutes() bool { return s.routing.mode == listed }

// SetRoutes replaces the scenario's routing by a list of these routes.
func (s *Scenario) SetRoutes(routes Routes) {
	s.routing = routing{mode: listed}
	for c, table := range routes {
		for n, hops := range table {
			first := len(s.routing.list)
			for _, h := range hops {
				r := route{at: NodeID(n), via: s.To(h.Port), prefix: s.Catalogs[c].Prefix, weight: h.Weight}
				if i := slices.IndexFunc(s.routing.list[first:], func(o route) bool { return o.via == r.via }); i >= 0 {
					s.routing.list[first+i].weight += r.weight
				} else {
					s.routing.list = append(s.routing.list, r)
				}
			}
		}
	}
}

// PathsTo returns, for each node, the first port of a shortest path to the nearest target, or -1.
func (s *Scenario) PathsTo(st *State, targets ...NodeID) []PortID {
	return s.shortestPaths(st, targets).next
}

func (s *Scenario) computedRoutes(st *State, c CatalogID) [][]NextHop {
	toRepo := s.shortestPaths(st, s.Repositories(st, c))
	table := make([][]NextHop, len(s.Nodes))
	for n, p := range toRepo.next {
		if p >= 0 {
			table[n] = []NextHop{{Port: p, Weight: 1}}
		}
	}
	if s.routing.mode != multipath {
		return table
	}
	// Every link is used in one direction, down a total order of the nodes, so
	// there is no loop. Of two nodes equally far from a repository, the one
	// nearer to the consumers forwards to the other.
	var users []NodeID
	for _, consumer := range s.Consumers {
		if consumer.Catalog == c {
			users = append(users, consumer.At...)
		}
	}
	toUser := s.shortestPaths(st, users)
	order := func(a, b NodeID) int {
		return cmp.Or(cmp.Compare(toRepo.cost[a], toRepo.cost[b]), cmp.Compare(toUser.cost[b], toUser.cost[a]), cmp.Compare(b, a))
	}
	for n, best := range toRepo.next {
		if best < 0 {
			continue
		}
		for _, p := range s.ports[n] {
			if p != best && s.Carries(st, p) && order(s.To(p), NodeID(n)) < 0 {
				table[n] = append(table[n], NextHop{Port: p, Weight: 1})
			}
		}
		via := func(h NextHop) float64 { return s.Links[h.Port.link()].Cost + toRepo.cost[s.To(h.Port)] }
		slices.SortStableFunc(table[n][1:], func(a, b NextHop) int { return cmp.Compare(via(a), via(b)) })
	}
	return table
}

// listedRoutes gives each node the listed routes of its longest matching
// prefix, less those that no longer lead to a repository.
func (s *Scenario) listedRoutes(st *State, c *Catalog) [][]NextHop {
	table := s.listedTable(c)
	alive := make([]bool, len(s.Nodes))
	order, _ := s.upstreamFirst(table)
	for _, n := range order {
		table[n] = slices.DeleteFunc(table[n], func(h NextHop) bool { return !s.Carries(st, h.Port) || !alive[s.To(h.Port)] })
		alive[n] = len(table[n]) > 0 || slices.Contains(c.At, n)
	}
	return table
}

func (s *Scenario) listedTable(c *Catalog) [][]NextHop {
	table := make([][]NextHop, len(s.Nodes))
	longest := make([]int, len(s.Nodes))
	for _, r := range s.routing.list {
		if !covers(r.prefix, c.Prefix) || len(r.prefix) < longest[r.at] || slices.Contains(c.At, r.at) {
			continue
		}
		if len(r.prefix) > longest[r.at] {
			table[r.at], longest[r.at] = nil, len(r.prefix)
		}
		// Parallel links share a route's weight as they share its capacity.
		ports, total := s.between(r.at, r.via), 0.0
		for _, p := range ports {
			total += float64(s.Direction(p.Reverse()).Rate)
		}
		for _, p := range ports {
			share := float64(s.Direction(p.Reverse()).Rate) / total
			table[r.at] = append(table[r.at], NextHop{Port: p, Weight: r.weight * share})
		}
	}
	return table
}

func covers(prefix, name string) bool {
	p, n := segments(prefix), segments(name)
	return len(p) <= len(n) && slices.Equal(p, n[:len(p)])
}

// UpstreamFirst orders the nodes so that each comes after its next hops in one catalog's routes.
func (s *Scenario) UpstreamFirst(table [][]NextHop) []NodeID {
	order, _ := s.upstreamFirst(table)
	return order
}

// upstreamFirst also returns a node on a loop, or -1.
func (s *Scenario) upstreamFirst(table [][]NextHop) (order []NodeID, loop NodeID) {
	entered, left := make([]bool, len(table)), make([]bool, len(table))
	loop = -1
	var visit func(NodeID)
	visit = func(n NodeID) {
		if entered[n] {
			if !left[n] {
				loop = n
			}
			return
		}
		entered[n] = true
		for _, h := range table[n] {
			visit(s.To(h.Port))
		}
		left[n] = true
		order = append(order, n)
	}
	for n := range table {
		visit(NodeID(n))
	}
	return order, loop
}

// paths is a forest of shortest paths towards some targets.
type paths struct {
	cost []float64
	next []PortID // -1 at a target and where none is reachable
}

// shortestPaths goes by link costs. Ties go to the lower delay as first declared, then to the link listed first.
func (s *Scenario) shortestPaths(st *State, targets []NodeID) paths {
	var running []int
	for _, n := range targets {
		if !st.NodeDown[n] {
			running = append(running, int(n))
		}
	}
	best := graph.ShortestPaths(len(s.Nodes), running, func(node int) iter.Seq[graph.Step] {
		return func(yield func(graph.Step) bool) {
			for _, p := range s.ports[node] {
				link := &s.Links[p.link()]
				step := graph.Step{From: int(s.To(p)), Port: int(p.Reverse()), Cost: link.Cost, Delay: (link.Dir[0].Delay + link.Dir[1].Delay).Seconds()}
				if s.Carries(st, p) && !yield(step) {
					return
				}
			}
		}
	})
	result := paths{cost: make([]float64, len(best)), next: make([]PortID, len(best))}
	for n, step := range best {
		result.cost[n], result.next[n] = step.Cost, PortID(step.Port)
	}
	return result
}
