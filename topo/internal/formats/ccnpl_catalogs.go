package formats

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

// catalog is the contents that one prefix routes.
type catalog struct {
	prefix     string
	contents   []*content // by class
	packetBits float64
	share      float64 // of all requests
}

func under(name, prefix string) bool { return strings.HasPrefix(name, prefix+"/") }

// prefixOf returns the longest routed prefix of a name, or else its first segment.
func (c *ccnpl) prefixOf(name string) string {
	for prefix := name; ; {
		end := strings.LastIndexByte(prefix, '/')
		if end <= 0 && prefix == name {
			return "/"
		} else if end <= 0 {
			return prefix
		}
		prefix = prefix[:end]
		if _, routed := slices.BinarySearch(c.prefixes, prefix); routed {
			return prefix
		}
	}
}

func (c *ccnpl) catalogs() ([]*catalog, error) {
	var all []*catalog
	byPrefix := map[string]*catalog{}
	slices.SortStableFunc(c.contents, func(a, b *content) int { return cmp.Compare(a.class, b.class) })
	for _, item := range c.contents {
		prefix := c.prefixOf(item.name)
		if byPrefix[prefix] == nil {
			byPrefix[prefix] = &catalog{prefix: prefix, packetBits: item.packetBits}
			all = append(all, byPrefix[prefix])
		}
		item.catalog = byPrefix[prefix]
		if item.packetBits != item.catalog.packetBits {
			return nil, doc.Errorf(item.pos, "the contents under %s have packets of different sizes; give them one size, or route them under different prefixes", prefix)
		}
		item.catalog.contents, item.catalog.share = append(item.catalog.contents, item), item.catalog.share+item.probability
		item.item = len(item.catalog.contents)
	}
	if len(all) == 0 {
		return nil, c.errorf(max(1, c.options["workload"].line), "the workload publishes no content; check that its file is whole")
	}
	return all, nil
}

func decimal(v float64) string { return strconv.FormatFloat(v, 'g', 10, 64) }

// describe spells a catalog, in the short form where its contents are regular.
func (c *ccnpl) describe(cat *catalog) *doc.Node {
	pos := cat.contents[0].pos
	servers, names, sizes := slices.Clone(c.served[cat.prefix]), doc.NewList(pos), doc.NewList(pos)
	oneSize := true
	for _, item := range cat.contents {
		for _, server := range item.servers {
			if !slices.Contains(servers, server) {
				servers = append(servers, server)
			}
		}
		names.AddText(strings.TrimPrefix(strings.TrimPrefix(item.name, cat.prefix), "/"))
		sizes.AddText(item.packets)
		oneSize = oneSize && item.packets == cat.contents[0].packets
	}
	if slices.ContainsFunc(cat.contents, func(item *content) bool { return len(item.servers) < len(servers) }) {
		c.note(0, "every repository of a prefix serves all its contents, also those published at only some")
	}
	m := doc.NewMap(pos).WithText("prefix", cat.prefix).With("at", doc.NewList(pos).AddText(servers...)).WithText("items", strconv.Itoa(len(cat.contents)))
	weights := c.classWeights(cat)
	m.WithText("classes", strconv.Itoa(len(weights)))
	if alpha, fits := fitZipf(weights); fits {
		m.WithText("zipf", decimal(alpha))
	} else if cat.share > 0 {
		list := doc.NewList(pos)
		for _, w := range weights {
			list.AddText(decimal(w))
		}
		m.With("popularity", list)
	}
	if oneSize {
		m.WithText("chunks", cat.contents[0].packets)
	} else {
		m.With("sizes", sizes)
	}
	return m.WithText("packet_size", decimal(cat.packetBits/8)+"B").With("names", names)
}

// classWeights returns the probability of each class. Our classes are of one size
// and even within, so where the file's are not, each content becomes a class.
func (c *ccnpl) classWeights(cat *catalog) (weights []float64) {
	size := slices.IndexFunc(cat.contents, func(item *content) bool { return item.class != cat.contents[0].class })
	if size < 0 {
		size = len(cat.contents)
	}
	regular := len(cat.contents)%size == 0
	for i, item := range cat.contents {
		first := cat.contents[i/size*size]
		regular = regular && item.class == first.class && math.Abs(item.probability-first.probability) <= 1e-6*first.probability &&
			(i == 0 || i%size != 0 || item.class != cat.contents[i-1].class)
	}
	if !regular {
		size = 1
		c.note(0, "the classes differ in size or are uneven within, so each content is a class of its own in the results")
	}
	for class := range slices.Chunk(cat.contents, size) {
		weights = append(weights, class[0].probability*float64(size))
	}
	return weights
}

// fitZipf finds the law that weights were made by, to the precision of a cumulative column.
func fitZipf(weights []float64) (alpha float64, fits bool) {
	if len(weights) < 3 || weights[1] <= 0 {
		return 0, false
	}
	alpha = math.Round(math.Log2(weights[0]/weights[1])*1e6) / 1e6
	for k, w := range weights {
		if want := weights[0] * math.Pow(float64(k+1), -alpha); !(math.Abs(w-want) <= 1e-4*want+1e-15) {
			return 0, false
		}
	}
	return alpha, alpha >= 0
}

func (c *ccnpl) consumers(cat *catalog, control *doc.Node) (consumers []*doc.Node) {
	pos := control.Pos
	start := func(node string) *doc.Node {
		consumers = append(consumers, doc.NewMap(pos).With("at", doc.NewList(pos).AddText(node)).WithText("prefix", cat.prefix).With("control", control.Clone()))
		return consumers[len(consumers)-1]
	}
	for _, client := range c.clients {
		if rate, _ := number(client[1]); rate*cat.share > 0 {
			start(client[0]).With("arrivals", doc.NewMap(pos).WithText("poisson", decimal(rate*cat.share)))
		}
	}
	downloads := map[string]*doc.Node{}
	slices.SortStableFunc(c.requests, func(a, b request) int { return cmp.Compare(a.start, b.start) })
	for _, r := range c.requests {
		if r.content.catalog != cat {
			continue
		}
		if downloads[r.node] == nil {
			downloads[r.node] = doc.NewList(pos)
			start(r.node).With("downloads", downloads[r.node])
		}
		download := doc.NewMap(pos).WithText("item", strconv.Itoa(r.content.item)).WithText("start", strconv.FormatFloat(r.start, 'g', 14, 64)+"s")
		downloads[r.node].Items = append(downloads[r.node].Items, download)
	}
	return consumers
}

func (c *ccnpl) routeList(catalogs []*catalog) *doc.Node {
	list := doc.NewList(c.routes[0].pos)
	for _, r := range c.routes {
		if slices.ContainsFunc(catalogs, func(cat *catalog) bool { return under(cat.prefix+"/", r.prefix) }) {
			list.Items = append(list.Items, doc.NewMap(r.pos).WithText("at", r.from).WithText("prefix", r.prefix).WithText("via", r.to))
		} else {
			c.note(c.options["routing"].line, "dropped routes for prefixes without content: #")
		}
	}
	return list
}
