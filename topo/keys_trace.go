package topo

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
	"github.com/ccnemu/ccnemu/topo/internal/traces"
)

// traceCodec reads a file's path, or a mapping with that and how to read it.
func (b *binding) traceCodec() codec[traces.Options] {
	unit := orWords(durationWithin(1, traces.Day),
		word[time.Duration]{"s", time.Second}, word[time.Duration]{"ms", time.Millisecond}, word[time.Duration]{"us", time.Microsecond},
		word[time.Duration]{"ns", time.Nanosecond}, word[time.Duration]{"min", time.Minute}, word[time.Duration]{"h", time.Hour}, word[time.Duration]{"day", traces.Day})
	options := record("a trace", zero[traces.Options], func(o *traces.Options) []field {
		return []field{
			b.path().field("file", &o.File).require("requests.csv"),
			choice(traces.Formats()...).field("format", &o.Format).when(o.Format != ""),
			choice(traces.Separators()...).field("separator", &o.Separator).when(o.Separator != ""),
			boolean().optional("header", &o.Header),
			text().field("time", &o.Time).when(o.Time != ""),
			text().field("item", &o.Item).when(o.Item != ""),
			text().field("node", &o.Node).when(o.Node != ""),
			text().field("client", &o.Client).when(o.Client != ""),
			text().field("size", &o.Size).when(o.Size != ""),
			unit.field("time_unit", &o.TimeUnit).when(o.TimeUnit != 0),
			choice(traces.DayFirst, traces.MonthFirst).field("dates", &o.Dates).when(o.Dates != ""),
			choice(traces.First, traces.Zero).field("origin", &o.Origin).when(o.Origin != ""),
			number(1e-6, 1e9).field("rate", &o.Rate).when(o.Rate != 0),
			boolean().field("spread", &o.Spread).when(o.Spread),
			whole[int64](1, traces.MaxRows).field("rows", &o.Rows).when(o.Rows != 0),
			duration().field("from", &o.From).when(o.From != 0),
			durationWithin(1, maxDuration).field("until", &o.Until).when(o.Until != 0),
			number(1e-6, 1e9).field("speed", &o.Speed).when(o.Speed != 0),
		}
	}, finishTraceOptions)
	return codec[traces.Options]{
		shape: anyShape(text().shape, options.shape),
		read:  func(n *doc.Node) (traces.Options, error) { return options.read(asFile(n)) },
		write: func(o traces.Options) *doc.Node {
			if o == (traces.Options{File: o.File}) {
				return doc.Text(o.File)
			}
			return options.write(o)
		},
	}
}

func finishTraceOptions(o *traces.Options, n *doc.Node) error {
	given := func(column string) bool { return column != "" && column != traces.None }
	switch {
	case o.Until > 0 && o.Until <= o.From:
		return doc.Errorf(n.Place("until"), "until is no later than from, and both count from the start of the trace; raise until")
	case given(o.Node) && given(o.Client):
		return doc.Errorf(n.Place("client"), "node and client both say where a request is made; keep one")
	case o.Rate > 0 && given(o.Time):
		return doc.Errorf(n.Place("rate"), "rate takes the place of the file's times; remove it, or time")
	}
	return nil
}

// catalogKeys says which of its keys a catalog's file gives, where a trace would otherwise choose.
type catalogKeys struct{ items, classes bool }

// readTrace gives a consumer its requests, and its At if the file names the nodes.
func (b *binding) readTrace(c *Consumer) error {
	options, catalog, given := c.traceOptions, &b.s.Catalogs[c.Catalog], b.catalogKeys[b.s.Catalogs[c.Catalog].Prefix]
	if slices.ContainsFunc(catalog.At, func(id NodeID) bool { return b.s.Nodes[id].External != 0 }) {
		options.Size = traces.None // another program has its own sizes
	}
	file, err := openFile(options.File)
	if err != nil {
		return err
	}
	defer file.Close()
	target := &traces.Target{FindNode: b.findTracedNode, Rank: catalog.ranker(), MostRank: uint64(catalog.Items), StrictRanks: given.items}
	for _, id := range c.At {
		target.At = append(target.At, int(id))
	}
	trace, err := traces.Read(file, options, target, traces.Parsers{
		Duration: parseDuration,
		Bytes: func(s string) (int64, error) {
			size, err := parseBytes(s)
			return int64(size), err
		},
	})
	if err != nil {
		return err
	}
	b.s.Notes = append(b.s.Notes, trace.Notes...)
	c.streamed = &streamedTrace{Trace: trace, until: Never}
	if len(c.At) == 0 {
		for _, id := range slices.Sorted(maps.Keys(trace.Nodes)) {
			c.At = append(c.At, NodeID(id))
		}
	}
	if earlier := b.tracedCatalogs[c.Catalog]; earlier.file != "" && earlier.file != options.File && (earlier.ranked || trace.Ranked) {
		b.note(options.File, "%s numbers the items of %s in its own way, so one number is different items in the two; give each trace its own catalog, or merge them into one with a column node", earlier.file, catalog.Prefix)
	}
	b.tracedCatalogs[c.Catalog] = tracedCatalog{options.File, trace.Ranked}
	return b.fitCatalog(catalog, given, trace, options.File)
}

// tracedCatalog tells of the last trace that asked for a catalog.
type tracedCatalog struct {
	file   string
	ranked bool
}

// fitCatalog lets a catalog grow to the items of a trace, unless its file fixes their number.
func (b *binding) fitCatalog(c *Catalog, given catalogKeys, trace *traces.Trace, file string) error {
	// Each class takes memory at every cache, and a row in the results.
	const mostClasses = 10_000
	needed := Item(trace.LastItem)
	if needed <= c.Items {
		return nil
	}
	if given.items {
		return doc.Errorf(doc.Pos{Source: file}, "the trace asks for item %d, but %s has %d; raise the catalog's items, or leave that key out", needed, c.Prefix, c.Items)
	}
	c.Items = needed
	if !given.classes {
		c.Classes = Class(min(needed, mostClasses))
	}
	b.note(file, "%s grows to its %d items, in %d classes", c.Prefix, c.Items, c.Classes)
	return nil
}

func (b *binding) findTracedNode(name string) (int, error) {
	if id, known := b.ids[name]; known {
		return int(id), nil
	}
	name = strings.TrimPrefix(name, "'") // results guard some names against spreadsheets
	if id, known := b.ids[name]; known {
		return int(id), nil
	}
	_, err := b.s.FindNode(name)
	return 0, err
}

// ranker returns a function that reads an item's number or name, bare or after the prefix.
func (c *Catalog) ranker() func(label string, asNumber bool) (uint64, bool) {
	named, prefix := map[string]string{}, strings.TrimSuffix(c.Prefix, "/")+"/"
	for i, name := range c.Names {
		named[name] = strconv.Itoa(i + 1)
	}
	return func(label string, asNumber bool) (uint64, bool) {
		label = strings.TrimPrefix(label, prefix)
		if !asNumber || strings.Trim(label, "0123456789") != "" {
			label = cmp.Or(named[label], label)
		}
		rank, err := strconv.ParseUint(strings.TrimSuffix(label, ".0"), 10, 64)
		return rank, err == nil && rank > 0
	}
}
