package topo

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/ccnemu/ccnemu/internal/study"
	"github.com/ccnemu/ccnemu/topo/internal/doc"
	"github.com/ccnemu/ccnemu/topo/internal/formats"
)

const maxSeeds = 100_000

// LoadSweep reads the key sweep of a file, and no other. It is for ccnemu's own commands.
func LoadSweep(path string, overrides ...string) (study.Study, error) {
	var s study.Study
	root, err := readKeys(path)
	if err != nil {
		return s, newInputError(err)
	}
	for _, o := range overrides {
		if !strings.HasPrefix(strings.ToLower(strings.TrimSpace(o)), "sweep") {
			continue
		}
		if err := doc.Set(root, o); err != nil {
			return s, newInputError(err)
		}
	}
	if given := root.Get("sweep"); given != nil {
		s.Keep = study.KeepNeeded
		if err := sweepField(&s).read(given); err != nil {
			return s, newInputError(err)
		}
	}
	return s, nil
}

// readKeys returns a scenario file as it is written. Another tool's file has no keys.
func readKeys(path string) (*doc.Node, error) {
	data, err := readFile(path, maxForeignSize, "take a part of it")
	if err != nil {
		return nil, err
	}
	b := startBinding(path)
	text := b.decode(path, data)
	network, err := formats.Read(path, text, b.open, formats.Units{})
	if err != nil || network != nil || len(text) > int(maxFileSize) {
		return doc.NewMap(doc.Pos{Source: path}), err
	}
	return doc.Parse(path, text)
}

// sweepField is never written: a sweep's points are scenarios by themselves, which a changed label leaves as they are.
func sweepField(s *study.Study) field {
	return section("sweep", "sweep",
		choice("kernel", "sim").field("engine", &s.Engine),
		whole[int64](1, maxSeeds).field("seeds", &s.Seeds),
		choice(study.KeepNeeded, study.KeepAll).field("keep", &s.Keep),
		precisionCodec().optional("precision", &s.Precision),
		listOf(variedKeyCodec()).field("vary", &s.Keys),
		metricsCodec().field("metrics", &s.Metrics),
		listOf(figureCodec()).field("figures", &s.Figures),
		listOf(text()).field("accept", &s.Accept),
	).when(false)
}

func placeOf(n *doc.Node) study.Place { return study.Place(n.Pos.String()) }

func precisionCodec() codec[study.Precision] {
	start := func() study.Precision { return study.Precision{MaxSeeds: 50} }
	return record("precision", start, func(p *study.Precision) []field {
		return []field{
			text().field("metric", &p.Metric).require("hit_ratio"),
			percent().check(func(share float64) bool { return share > 0 }, "use more than 0%").field("within", &p.Within).require("2%"),
			whole[int64](2, maxSeeds).field("max_seeds", &p.MaxSeeds),
		}
	}, func(p *study.Precision, n *doc.Node) error {
		p.Place = placeOf(n)
		return nil
	})
}

func variedKeyCodec() codec[study.Key] {
	return record("an entry of vary", zero[study.Key], func(k *study.Key) []field {
		return []field{
			text().field("path", &k.Path).require("links.0.rate"),
			valuesCodec().field("values", &k.Values).require("[10Mbit, 20Mbit]"),
			text().field("label", &k.Label),
			text().field("baseline", &k.Baseline),
		}
	}, func(k *study.Key, n *doc.Node) error {
		k.Place = placeOf(n)
		if k.Path == "" || strings.Contains(k.Path, "=") {
			return doc.Errorf(n.Place("path"), "%q is no path; write one as for --set, such as links.0.rate", k.Path)
		}
		return nil
	})
}

// valuesCodec reads a list of values, or a mapping from labels to values.
func valuesCodec() codec[[]study.Value] {
	return codec[[]study.Value]{
		shape: func() *doc.Node { return typed("array", "object") },
		read: func(n *doc.Node) (values []study.Value, err error) {
			for _, item := range n.Items {
				values = append(values, study.Value{Text: doc.Inline(item)})
			}
			for _, p := range n.Pairs {
				values = append(values, study.Value{Text: doc.Inline(p.Value), Label: p.Key})
			}
			if len(values) == 0 {
				return nil, errors.New("this takes a list such as [400, 2000], or labels with their values, such as {LCE: everywhere, LCD: down}")
			}
			return values, nil
		},
	}
}

// fileName matches what may name a column and a file.
var fileName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_.-]{0,63}$`)

func checkFileName(name string, pos doc.Pos) error {
	if !fileName.MatchString(name) {
		return doc.Errorf(pos, "%q cannot name a file; use up to 64 letters, digits, _ and -, with a letter first, and put other text in label", name)
	}
	return nil
}

func metricsCodec() codec[[]study.Metric] {
	one := metricCodec()
	return codec[[]study.Metric]{
		shape: mapShape(one.shape),
		read: func(n *doc.Node) (metrics []study.Metric, err error) {
			if n.Kind != doc.Map && n.Kind != doc.Null {
				return nil, fmt.Errorf("this takes names with their queries; write it as {hops: {of: downloads.mean_hops, stat: mean}}")
			}
			for _, p := range n.Pairs {
				m, errRead := one.read(p.Value)
				m.Name = p.Key
				metrics = append(metrics, m)
				err = errors.Join(err, errRead, checkFileName(p.Key, p.Pos))
			}
			return metrics, err
		},
	}
}

func metricCodec() codec[study.Metric] {
	return record("a metric", zero[study.Metric], func(m *study.Metric) []field {
		var where []Filter
		var stat Stat
		return []field{
			text().field("of", &m.Of),
			filtersCodec().field("where", &where).then(func(*doc.Node) {
				for _, f := range where {
					m.Where = append(m.Where, f.Column+"="+f.Value)
				}
			}),
			choice(statistics()...).field("stat", &stat).then(func(*doc.Node) { m.Stat = string(stat) }),
			text().field("label", &m.Label),
		}
	}, finishMetric)
}

func finishMetric(m *study.Metric, n *doc.Node) error {
	m.Of, m.Place = strings.ToLower(m.Of), placeOf(n)
	table, _, dotted := strings.Cut(m.Of, ".")
	reduces := m.Stat != "" || len(m.Where) > 0
	switch {
	case m.Of == "" && !reduces:
		return nil // it is a label for a built-in metric
	case !dotted:
		return doc.Errorf(n.Place("of"), "a metric needs a column; write of: TABLE.COLUMN, such as downloads.time_s or summary.totals.drops")
	case table == "summary" && reduces:
		return doc.Errorf(n.Pos, "the summary has single values; remove where and stat")
	case table != "summary" && m.Stat == "":
		return doc.Errorf(n.Pos, "a metric is one number for each run; add a stat, such as mean or sum")
	}
	return nil
}

func figureCodec() codec[study.Figure] {
	bound := scalar(parseNumber, formatNumber).shaped("a number, in the axis's unit", "number", "string")
	return record("a figure", zero[study.Figure], func(f *study.Figure) []field {
		return []field{
			text().field("name", &f.Name),
			text().field("x", &f.X),
			text().field("y", &f.Y).require("hit_ratio"),
			text().field("lines", &f.Lines),
			text().field("panels", &f.Panels),
			boolean().optional("log_x", &f.LogX),
			boolean().field("log_y", &f.LogY),
			listOf(bound).field("x_range", &f.XRange),
			listOf(bound).field("y_range", &f.YRange),
		}
	}, func(f *study.Figure, n *doc.Node) error {
		f.Place = placeOf(n)
		err := errors.Join(checkRange(n, "x_range", f.XRange, f.LogX != nil && *f.LogX), checkRange(n, "y_range", f.YRange, f.LogY))
		if f.Name != "" {
			err = errors.Join(err, checkFileName(f.Name, n.Place("name")))
		}
		return err
	})
}

func checkRange(figure *doc.Node, key string, ends []float64, log bool) error {
	const largest, narrowest = 1e30, 1e-6
	extreme := func(v float64) bool { return v != 0 && (math.Abs(v) > largest || math.Abs(v) < 1/largest) }
	switch {
	case figure.Get(key) == nil:
		return nil
	case len(ends) != 2 || slices.ContainsFunc(ends, extreme) || !(ends[1]-ends[0] > narrowest*math.Abs(ends[1])):
		return doc.Errorf(figure.Place(key), "%s takes the least and the most of the axis; write it as [0, 0.5]", key)
	case log && ends[0] <= 0:
		return doc.Errorf(figure.Place(key), "a logarithmic axis cannot reach %s; start %s above 0", formatNumber(ends[0]), key)
	}
	return nil
}
