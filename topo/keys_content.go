package topo

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

const (
	maxItems          Item  = 1e12
	maxChunks         int64 = 1e8
	maxPrefixSegments       = 16
	maxFrame          Bytes = 65_000
)

func prefix() codec[string] {
	return scalar(func(s string) (string, error) {
		s = strings.TrimPrefix(s, "ccnx:")
		parts := segments(s)
		if !strings.HasPrefix(s, "/") {
			return "", fmt.Errorf("a prefix starts with a slash; write /%s", s)
		}
		if len(s) > maxNameLength || len(parts) > maxPrefixSegments || strings.ContainsFunc(s, unicode.IsControl) {
			return "", fmt.Errorf("a prefix has at most %d segments and %d printable characters; shorten it", maxPrefixSegments, maxNameLength)
		}
		for i := range parts {
			parts[i] = strings.TrimSpace(parts[i])
		}
		return "/" + strings.Join(slices.DeleteFunc(parts, func(p string) bool { return p == "" }), "/"), nil
	}, func(s string) string { return s })
}

func (b *binding) catalogCodec() codec[Catalog] {
	start := func() Catalog { return Catalog{Items: 1000, Zipf: 1, Chunks: 100} }
	return record("a catalog", start, func(c *Catalog) []field {
		return []field{
			prefix().field("prefix", &c.Prefix).require("/video"),
			b.nodeSet().field("at", &c.At).require("[repo]"),
			whole(1, maxItems).field("items", &c.Items),
			whole(1, Class(maxItems)).field("classes", &c.Classes),
			number(0, 100).field("zipf", &c.Zipf),
			whole(1, maxChunks).field("chunks", &c.Chunks),
			either("fixed", "geometric").field("size_law", &c.Geometric),
			size().field("packet_size", &c.PacketSize).when(c.PacketSize > 0),
			size().field("chunk_size", &c.ChunkSize).when(c.ChunkSize > 0),
		}
	}, finishCatalog)
}

func finishCatalog(c *Catalog, n *doc.Node) error {
	if c.Classes == 0 {
		c.Classes = Class(c.Items)
	}
	byPacket, byChunk := n.Get("packet_size") != nil, n.Get("chunk_size") != nil
	if !byPacket && !byChunk {
		c.PacketSize = 1000
	}
	// The payload holds at least the 8 bytes that tie it to its name.
	least := c.headerBound() + 8
	switch {
	case c.Classes > Class(c.Items):
		return doc.Errorf(n.Place("classes"), "%d classes are more than the %d items; lower classes or raise items", c.Classes, c.Items)
	case byPacket && byChunk:
		return doc.Errorf(n.Place("chunk_size"), "packet_size and chunk_size are both given; keep packet_size for the whole frame, or chunk_size for its payload")
	case byPacket && (c.PacketSize < least || c.PacketSize > maxFrame):
		return doc.Errorf(n.Place("packet_size"), "a Data frame of %s does not fit its headers and an Ethernet link; use %s to %s", c.PacketSize, least, maxFrame)
	case byChunk && (c.ChunkSize < 1 || c.frameBound() > maxFrame):
		return doc.Errorf(n.Place("chunk_size"), "a payload of %s does not fit a frame; use 1B to %s", c.ChunkSize, maxFrame-c.headerBound())
	}
	return nil
}

func (b *binding) catalogRef() codec[CatalogID] {
	return codec[CatalogID]{
		read: func(n *doc.Node) (CatalogID, error) {
			p, err := prefix().read(n)
			if err != nil {
				return 0, err
			}
			var known []string
			for i, c := range b.s.Catalogs {
				if known = append(known, c.Prefix); c.Prefix == p {
					return CatalogID(i), nil
				}
			}
			if len(known) == 0 {
				return 0, fmt.Errorf("no catalog serves %s; add one, as in catalogs: [{prefix: %[1]s, at: [repo]}]", p)
			}
			return 0, fmt.Errorf("no catalog serves %s; %s", p, doc.Hint(p, known))
		},
		write: func(c CatalogID) *doc.Node { return doc.Text(b.s.Catalogs[c].Prefix) },
	}
}

func (b *binding) consumerCodec() codec[Consumer] {
	download := record("a download", zero[Download], func(d *Download) []field {
		return []field{whole(1, maxItems).field("item", &d.Item).require("1"), duration().field("start", &d.Start)}
	}, nil)
	start := func() Consumer { return Consumer{Control: defaultControl(ICP)} }
	return record("a consumer", start, func(c *Consumer) []field {
		return []field{
			b.nodeSet().field("at", &c.At).require("[user]"),
			b.catalogRef().field("prefix", &c.Catalog).require("/video"),
			section("arrivals", "arrivals", number(1e-9, 1e7).field("poisson", &c.Poisson).require("1")).when(c.Poisson > 0),
			listOf(download).field("downloads", &c.Downloads).when(len(c.Downloads) > 0),
			controlCodec().field("control", &c.Control),
		}
	}, func(c *Consumer, n *doc.Node) error {
		if c.Poisson == 0 && len(c.Downloads) == 0 {
			return doc.Errorf(n.Pos, "this consumer asks for nothing; add arrivals: {poisson: 1} or downloads: [{item: 1}]")
		}
		return nil
	})
}

// defaultControl leaves at zero what tuneControls derives from the network.
func defaultControl(kind ControlKind) Control {
	// From the thesis's window of 1, a newcomer is still catching up when a short download ends.
	const firstWindow = 10
	c := Control{Kind: kind, GiveUp: 30 * time.Second}
	switch kind {
	case ICP:
		c.Window, c.Eta, c.Beta, c.History, c.Delta = firstWindow, 1, 0.2, 30, 0.8
	case RAAQM:
		c.Window, c.Eta, c.Beta, c.History, c.PMin, c.RouteLabels = firstWindow, 1, 0.1, 30, 1e-5, true
	case CBR:
		c.Batch = 1
	case Fixed:
	}
	return c
}

func controlFields(c *Control) []field {
	const maxWindow = 1e6
	type timeWord = word[time.Duration]
	auto := timeWord{"auto", 0}
	wait := durationWithin(10*time.Microsecond, time.Hour)
	timeout := orWords(wait, auto)
	aimd := []field{
		number(1, maxWindow).field("window", &c.Window),
		number(1e-6, 1000).field("eta", &c.Eta),
		number(1e-6, 1).field("beta", &c.Beta),
		whole[int64](2, 10_000).field("history", &c.History),
	}
	var own []field
	switch c.Kind {
	case ICP:
		timeout = orWords(wait, auto, timeWord{"timer", AtTimer})
		own = slices.Concat([]field{
			orWords(wait, auto, timeWord{"adaptive", Adaptive}).field("timer", &c.Timer),
			orWords(wait, auto).field("min_timer", &c.MinTimer).when(c.MinTimer > 0),
			number(0, 100).field("delta", &c.Delta),
		}, aimd)
	case RAAQM:
		own = slices.Concat([]field{
			orWords(number(1e-12, 1), word[float64]{"auto", 0}).field("pmax", &c.PMax),
			number(0, 1).field("pmin", &c.PMin),
			boolean().field("slow_start", &c.SlowStart),
			orWords(wait, auto).field("slow_start_exit", &c.SlowStartExit),
			boolean().field("route_labels", &c.RouteLabels),
		}, aimd)
	case Fixed:
		own = []field{orWords(number(1, maxWindow), word[float64]{"auto", 0}).field("window", &c.Window)}
	case CBR:
		own = []field{rate().field("rate", &c.Rate).require("5Mbit"), whole[int64](1, 10_000).field("batch", &c.Batch)}
	}
	if c.Kind != CBR {
		own = append(own, boolean().field("sliding", &c.Sliding))
	}
	return slices.Concat([]field{controlKind().field("kind", &c.Kind)}, own, []field{
		timeout.field("timeout", &c.Timeout),
		orWords(wait, auto).field("min_timeout", &c.MinTimeout),
		orWords(durationWithin(time.Millisecond, time.Minute), auto).field("lifetime", &c.Lifetime),
		durationWithin(time.Millisecond, maxDuration).field("give_up", &c.GiveUp),
		either("sequential", "random").field("order", &c.RandomOrder),
	})
}

func controlKind() codec[ControlKind] { return choice(ICP, RAAQM, Fixed, CBR) }

// controlCodec reads the kind first, because the other keys and their defaults
// depend on it. A bare word is a kind with its defaults.
func controlCodec() codec[Control] {
	return codec[Control]{
		read: func(n *doc.Node) (c Control, err error) {
			if n.Kind == doc.Scalar {
				word := n
				n = &doc.Node{Pos: word.Pos}
				n.Add("kind", word)
			}
			kind := ICP
			if given := n.Get("kind"); given != nil {
				if kind, err = controlKind().read(given); err != nil {
					return c, placed(given.Pos, "kind", err)
				}
			}
			c = defaultControl(kind)
			if err := readFields(n, fmt.Sprintf("the %s control", kind), controlFields(&c)); err != nil {
				return c, err
			}
			if c.Timer > 0 && c.MinTimer > 0 {
				return c, doc.Errorf(n.Place("min_timer"), "a fixed timer has no floor; remove min_timer, or write timer: adaptive")
			}
			if c.PMax > 0 && c.PMax < c.PMin {
				return c, doc.Errorf(n.Place("pmax"), "pmax is below pmin, %s; raise pmax or lower pmin", formatNumber(c.PMin))
			}
			return c, nil
		},
		write: func(c Control) *doc.Node { return writeFields(controlFields(&c)) },
	}
}
