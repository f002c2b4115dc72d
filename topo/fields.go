package topo

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

// A field ties a key of the file to a Go value, in both directions. One table
// of fields therefore serves to read a scenario and to write it.
type field struct {
	key      string
	read     func(*doc.Node) error
	write    func() *doc.Node // nil, or a nil result, leaves the key out
	shape    shape
	required string // an example, if the key must be given
}

func (f field) require(example string) field {
	f.required = example
	return f
}

// then calls after once the key has been read without error.
func (f field) then(after func(*doc.Node)) field {
	read := f.read
	f.read = func(n *doc.Node) error {
		err := read(n)
		if err == nil {
			after(n)
		}
		return err
	}
	return f
}

// when leaves the key out of written files unless wanted.
func (f field) when(wanted bool) field {
	if !wanted {
		f.write = nil
	}
	return f
}

// A codec reads and writes one type of value.
type codec[T any] struct {
	read  func(*doc.Node) (T, error)
	write func(T) *doc.Node
	shape shape
}

func (c codec[T]) field(key string, v *T) field {
	return field{
		key: key, shape: c.shape,
		read: func(n *doc.Node) error {
			got, err := c.read(n)
			if err == nil {
				*v = got
			}
			return err
		},
		write: func() *doc.Node { return c.write(*v) },
	}
}

// optional is a field that stays nil unless it is given.
func (c codec[T]) optional(key string, v **T) field {
	return field{
		key: key, shape: c.shape,
		read: func(n *doc.Node) error {
			got, err := c.read(n)
			*v = &got
			return err
		},
		write: func() *doc.Node { return c.write(**v) },
	}.when(*v != nil)
}

// check adds a condition on the values read.
func (c codec[T]) check(ok func(T) bool, cure string) codec[T] {
	return codec[T]{write: c.write, shape: c.shape, read: func(n *doc.Node) (T, error) {
		v, err := c.read(n)
		if err == nil && !ok(v) {
			err = fmt.Errorf("%s is out of range; %s", n.Text, cure)
		}
		return v, err
	}}
}

// measured gives JSON a value as a number, under a key that ends in its unit.
func (c codec[T]) measured(value func(T) (v float64, unit string)) codec[T] {
	return codec[T]{read: c.read, shape: c.shape, write: func(v T) *doc.Node {
		n := c.write(v)
		number, unit := value(v)
		n.Literal, n.Unit = strconv.FormatFloat(number, 'f', -1, 64), unit
		return n
	}}
}

// literal gives JSON a value as it is written, without quotes.
func (c codec[T]) literal() codec[T] {
	return codec[T]{read: c.read, shape: c.shape, write: func(v T) *doc.Node {
		n := c.write(v)
		n.Literal = n.Text
		return n
	}}
}

func scalar[T any](parse func(string) (T, error), format func(T) string) codec[T] {
	return codec[T]{
		read: func(n *doc.Node) (v T, err error) {
			if n.Kind == doc.List || n.Kind == doc.Map {
				return v, errors.New("this takes a single value; remove the brackets or the indented lines")
			}
			if n.Text == "" && n.Kind == doc.Null {
				return v, errors.New("the value is missing; give one, or remove the key")
			}
			return parse(n.Text)
		},
		write: func(v T) *doc.Node { return doc.Text(format(v)) },
	}.shaped("", "string", "number", "boolean")
}

// listOf reads a list. A single value counts as a list of one.
func listOf[T any](c codec[T]) codec[[]T] {
	return codec[[]T]{
		shape: anyShape(arrayShape(c.shape), c.shape),
		read: func(n *doc.Node) ([]T, error) {
			items := n.Items
			if n.Kind != doc.List && n.Kind != doc.Null {
				items = []*doc.Node{n}
			}
			values := make([]T, 0, len(items))
			var errs []error
			for _, item := range items {
				v, err := c.read(item)
				values = append(values, v)
				if err != nil {
					errs = append(errs, placed(item.Pos, "", err))
				}
			}
			return values, errors.Join(errs...)
		},
		write: func(values []T) *doc.Node {
			list := &doc.Node{Kind: doc.List}
			for _, v := range values {
				list.Items = append(list.Items, c.write(v))
			}
			return list
		},
	}
}

// placed gives an error a place, unless a deeper reader has.
func placed(pos doc.Pos, key string, err error) error {
	if p := (*doc.Problem)(nil); errors.As(err, &p) || errors.Is(err, errFollows) {
		return err
	}
	if key != "" {
		key += ": "
	}
	return doc.Errorf(pos, "%s%s", key, err)
}

// readFields reads a mapping in the order of the table, and refuses any other key.
func readFields(n *doc.Node, what string, fields []field) error {
	keys := make([]string, len(fields))
	for i, f := range fields {
		keys[i] = f.key
	}
	if n.Kind != doc.Map && n.Kind != doc.Null {
		return doc.Errorf(n.Pos, "%s is written as {key: value, ...}; its keys are %s", what, strings.Join(keys, ", "))
	}
	var errs []error
	given := make([]*doc.Node, len(fields))
	misspelt := false
	for _, p := range n.Pairs {
		switch i := slices.Index(keys, strings.ToLower(p.Key)); {
		case i < 0:
			errs, misspelt = append(errs, unknownKey(p, what, keys)), true
		case given[i] != nil:
			errs = append(errs, doc.Errorf(p.Pos, "%q is given twice in %s; keep one", p.Key, what))
		default:
			given[i] = p.Value
		}
	}
	for i, f := range fields {
		if given[i] == nil {
			if f.required != "" && !misspelt {
				errs = append(errs, doc.Errorf(n.Pos, "%s needs %q; add it, as in %[2]s: %s", what, f.key, f.required))
			}
		} else if err := f.read(given[i]); err != nil {
			errs = append(errs, placed(given[i].Pos, f.key, err))
		}
	}
	return errors.Join(errs...)
}

func unknownKey(p doc.Pair, what string, keys []string) error {
	if key, value, glued := strings.Cut(p.Key, ":"); glued {
		return doc.Errorf(p.Pos, "%q is read as one word; put a space after the colon: %s: %s", p.Key, key, value)
	}
	return doc.Errorf(p.Pos, "%s has no key %q; %s", what, p.Key, doc.Hint(p.Key, keys))
}

func writeFields(fields []field) *doc.Node {
	m := &doc.Node{Kind: doc.Map}
	for _, f := range fields {
		if f.write == nil {
			continue
		}
		if v := f.write(); v != nil {
			m.Add(f.key, v)
		}
	}
	return m
}

// section is a nested mapping that changes values in place, so that keys it
// leaves out keep their defaults.
func section(key, what string, fields ...field) field {
	return field{
		key: key, shape: fieldsShape(fields),
		read:  func(n *doc.Node) error { return readFields(n, what, fields) },
		write: func() *doc.Node { return writeFields(fields) },
	}
}

// record is a mapping that makes a new value: start gives its defaults, and
// finish checks it once every key has been read without error.
func record[T any](what string, start func() T, fields func(*T) []field, finish func(*T, *doc.Node) error) codec[T] {
	return codec[T]{
		read: func(n *doc.Node) (T, error) {
			v := start()
			if err := readFields(n, what, fields(&v)); err != nil || finish == nil {
				return v, err
			}
			err := finish(&v, n)
			return v, err
		},
		write: func(v T) *doc.Node { return writeFields(fields(&v)) },
		shape: func() *doc.Node { return objectSchema(fields(new(start()))) },
	}
}

func zero[T any]() (v T) { return v }

// switchField takes true, false, or the settings of something that may be off. It never changes those in place, since nodes share their defaults'.
func switchField[T any](key, what string, settings **T, defaults T, fields func(*T) []field) field {
	return field{
		key: key, shape: func() *doc.Node { return anyShape(boolean().shape, fieldsShape(fields(new(T))))() },
		read: func(n *doc.Node) error {
			own := defaults
			if *settings != nil {
				own = **settings
			}
			*settings = &own
			if n.Kind != doc.Scalar {
				return readFields(n, what, fields(&own))
			}
			on, err := boolean().read(n)
			if !on {
				*settings = nil
			}
			return err
		},
		write: func() *doc.Node { return writeFields(fields(*settings)) },
	}.when(*settings != nil)
}
