package topo

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/ccnemu/ccnemu/internal/registry"
	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

// Params holds the parameters of a registered control, strategy or cache policy.
type Params = registry.Values

func paramField[T registry.Value](c codec[T], key string, values *Params) field {
	return field{
		key: key, shape: c.shape,
		read: func(n *doc.Node) error {
			v, err := c.read(n)
			if err == nil {
				*values = registry.With(*values, key, v)
			}
			return err
		},
		write: func() *doc.Node { return c.write(registry.Get[T](*values, key)) },
	}
}

// paramFields returns the keys of an extension, or none if the name is not one's.
func paramFields(role registry.Role, name string, values *Params) (fields []field) {
	e := registry.Find(role, name)
	if e == nil {
		return nil
	}
	for _, p := range e.Params {
		var f field
		switch p.Type {
		case registry.Number:
			f = paramField(number(-math.MaxFloat64, math.MaxFloat64).check(func(v float64) bool { return v >= p.Min && v <= p.Max }, boundsCure(p)), p.Key, values)
		case registry.Whole:
			f = paramField(whole(int64(p.Min), int64(p.Max)), p.Key, values)
		case registry.Duration:
			f = paramField(durationWithin(time.Duration(p.Min), min(time.Duration(p.Max), maxDuration)), p.Key, values)
		case registry.Rate:
			f = paramField(within(orWords(rate(), word[Rate]{"0", 0}), Rate(p.Min), min(Rate(p.Max), maxRate), Rate.String), p.Key, values)
		case registry.Size:
			f = paramField(within(size(), Bytes(p.Min), Bytes(p.Max), Bytes.String), p.Key, values)
		case registry.Boolean:
			f = paramField(boolean(), p.Key, values)
		case registry.Text:
			if f = paramField(text(), p.Key, values); p.Words != nil {
				f = paramField(choice(p.Words...), p.Key, values)
			}
		}
		fields = append(fields, f)
	}
	return fields
}

func boundsCure(p registry.Param) string {
	switch {
	case p.Max == math.MaxFloat64:
		return "use " + formatNumber(p.Min) + " or more"
	case p.Min == -math.MaxFloat64:
		return "use " + formatNumber(p.Max) + " or less"
	}
	return "use " + formatNumber(p.Min) + " to " + formatNumber(p.Max)
}

func defaultParams(role registry.Role, name string) Params {
	if e := registry.Find(role, name); e != nil {
		return e.Defaults
	}
	return ""
}

func checkParams(role registry.Role, name string, values Params, pos doc.Pos) error {
	if e := registry.Find(role, name); e != nil {
		if err := e.Check(values); err != nil {
			return doc.Errorf(pos, "the %s %s: %v", name, role, err)
		}
	}
	return nil
}

// kinds lists the built-in names of a role, and then the registered ones.
func kinds[T ~string](role registry.Role, builtIn ...T) []T {
	for _, e := range registry.All(role) {
		builtIn = append(builtIn, T(e.Name))
	}
	return builtIn
}

// withKind makes a bare word a mapping that has it as its kind.
func withKind(n *doc.Node) *doc.Node {
	if n.Kind != doc.Scalar {
		return n
	}
	return doc.NewMap(n.Pos).With("kind", n)
}

// lacks reports whether a saved scenario names an extension that this program has not registered.
// Its parameters are then passed over, which will do for anything but a run.
func (b *binding) lacks(role registry.Role, kind *doc.Node) bool {
	return b.saved && kind != nil && !registry.IsBuiltIn(role, kind.Text) && registry.Find(role, kind.Text) == nil
}

// kindField takes a name, or a mapping with a kind and that kind's parameters.
// A mapping without a kind changes the parameters that the defaults have set.
func kindField[T ~string](b *binding, key string, role registry.Role, name *T, values *Params, builtIn ...T) field {
	all := kinds(role, builtIn...)
	fields := func(name *T, values *Params) []field {
		return append([]field{choice(all...).field("kind", name)}, paramFields(role, string(*name), values)...)
	}
	return field{
		key: key,
		shape: anyShape(choice(all...).shape, objectShape(func() (tables [][]field) {
			for _, kind := range all {
				tables = append(tables, fields(&kind, new(Params)))
			}
			return tables
		})),
		read: func(n *doc.Node) error {
			if n.Kind == doc.Null {
				_, err := choice(all...).read(n)
				return err
			}
			n = withKind(n)
			if given := n.Get("kind"); b.lacks(role, given) {
				*name = T(given.Text)
				return nil
			} else if given != nil {
				kind, err := choice(all...).read(given)
				if err != nil {
					return placed(given.Pos, key, err)
				}
				if kind != *name {
					*name, *values = kind, defaultParams(role, string(kind))
				}
			}
			if err := readFields(n, fmt.Sprintf("the %s %s", *name, role), fields(name, values)); err != nil {
				return err
			}
			return checkParams(role, string(*name), *values, n.Pos)
		},
		write: func() *doc.Node {
			if *values == "" {
				return doc.Text(string(*name))
			}
			return writeFields(fields(name, values))
		},
	}
}

// Extensions words the strategies and cache policies in use that are not built in, and that no model knows.
func (s *Scenario) Extensions() string {
	var used []string
	for _, n := range s.Nodes {
		if !registry.IsBuiltIn(registry.Strategy, string(n.Strategy)) {
			used = append(used, "strategy "+string(n.Strategy))
		}
		if n.HasCache() && !n.Cache.Policy.BuiltIn() {
			used = append(used, "cache policy "+string(n.Cache.Policy))
		}
	}
	slices.Sort(used)
	return strings.Join(slices.Compact(used), " and ")
}

// BuiltIn reports whether a policy is one of the constants, and not a registered one.
func (p Policy) BuiltIn() bool { return registry.IsBuiltIn(registry.Policy, string(p)) }
