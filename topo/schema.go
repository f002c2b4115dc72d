package topo

import (
	"maps"
	"slices"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

// Schema returns a JSON Schema of the scenario file, for editors. It is made from
// the tables that read a scenario. It knows keys and keywords, and leaves the rest to Load.
func Schema() []byte {
	schema := doc.NewMap(doc.Pos{}).WithText("$schema", "http://json-schema.org/draft-07/schema#").WithText("title", "ccnemu scenario")
	schema.Pairs = append(schema.Pairs, objectSchema(startBinding("").scenarioFields()).Pairs...)
	return doc.JSON(schema)
}

// A shape returns a schema when it is asked for, which reading a scenario never does.
type shape func() *doc.Node

func typed(types ...string) *doc.Node {
	return doc.NewMap(doc.Pos{}).With("type", doc.NewList(doc.Pos{}).AddText(types...))
}

// shaped gives a codec the types that an editor's YAML parser may see, and words for the value.
func (c codec[T]) shaped(description string, types ...string) codec[T] {
	c.shape = func() *doc.Node { return typed(types...).WithText("description", description) }
	return c
}

func enumShape(words ...string) shape {
	return func() *doc.Node { return doc.NewMap(doc.Pos{}).With("enum", doc.NewList(doc.Pos{}).AddText(words...)) }
}

func anyShape(shapes ...shape) shape {
	return func() *doc.Node {
		list := doc.NewList(doc.Pos{})
		for _, s := range shapes {
			list.Items = append(list.Items, s())
		}
		return doc.NewMap(doc.Pos{}).With("anyOf", list)
	}
}

func arrayShape(item shape) shape {
	return func() *doc.Node { return typed("array").With("items", item()) }
}

func mapShape(value shape) shape {
	return func() *doc.Node { return typed("object").With("additionalProperties", value()) }
}

// prefixMapShape is mapShape for keys that are prefixes.
func prefixMapShape(value shape) shape {
	return func() *doc.Node {
		return mapShape(value)().With("propertyNames", doc.NewMap(doc.Pos{}).With("pattern", doc.Text("^(ccnx:)?/")))
	}
}

// objectShape takes the keys of several tables together, where a kind decides which apply.
func objectShape(tables func() [][]field) shape {
	return func() *doc.Node {
		all := tables()
		var fields []field
		for _, f := range slices.Concat(all...) {
			if len(all) > 1 {
				f.required = ""
			}
			if i := slices.IndexFunc(fields, func(o field) bool { return o.key == f.key }); i < 0 {
				fields = append(fields, f)
			} else if !fields[i].shape().Equal(f.shape()) {
				fields[i].shape = anyShape(fields[i].shape, f.shape)
			}
		}
		return objectSchema(fields)
	}
}

func objectSchema(fields []field) *doc.Node {
	properties, required := doc.NewMap(doc.Pos{}), doc.NewList(doc.Pos{})
	for _, f := range fields {
		properties.With(f.key, f.shape())
		if f.required != "" {
			required.AddText(f.key)
		}
	}
	schema := typed("object", "null").With("properties", properties).With("additionalProperties", &doc.Node{Kind: doc.Scalar, Literal: "false"})
	if len(required.Items) > 0 {
		schema.With("required", required)
	}
	return schema
}

func fieldsShape(fields []field) shape { return func() *doc.Node { return objectSchema(fields) } }

// nodesShape is a list of names, or a mapping from names to settings.
func (b *binding) nodesShape() shape {
	return anyShape(arrayShape(text().shape), mapShape(fieldsShape(b.nodeFields(&Node{}))))
}

func queueShape() shape {
	return objectShape(func() (tables [][]field) {
		for _, kind := range slices.Sorted(maps.Keys(allQueueParams())) {
			tables = append(tables, queueFields(&Queue{Kind: kind}))
		}
		return tables
	})
}

func controlShape() shape {
	return anyShape(controlKind().shape, objectShape(func() (tables [][]field) {
		for _, kind := range controlKinds() {
			tables = append(tables, controlFields(&Control{Kind: kind}))
		}
		return tables
	}))
}

func (b *binding) topologyShape() shape {
	return anyShape(text().shape, objectShape(func() [][]field {
		tables := [][]field{{choice(generatorKinds...).field("kind", new(string))}, b.topologyFields(new([]string), &Direction{}), b.topologyFile().fields()}
		for _, kind := range generatorKinds {
			tables = append(tables, (&generator{kind: kind}).fields())
		}
		return tables
	}))
}
