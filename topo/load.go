package topo

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

const (
	formatVersion       = 1
	maxFileSize   Bytes = 8e6
	maxNodes            = 20_000
	maxLinks            = 100_000
	maxProblems         = 50 // reported at once
)

// ErrInput matches, with errors.Is, every error that a mistake in a scenario causes.
var ErrInput = errors.New("bad input")

// inputError lists mistakes, one a line, each with its place and its cure.
type inputError []string

func (e inputError) Error() string        { return strings.Join(e, "\n") }
func (e inputError) Is(target error) bool { return target == ErrInput }

// problemsIn flattens joined errors.
func problemsIn(err error) []*doc.Problem {
	var problems []*doc.Problem
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, e := range joined.Unwrap() {
			problems = append(problems, problemsIn(e)...)
		}
	} else if p := (*doc.Problem)(nil); errors.As(err, &p) {
		problems = append(problems, p)
	}
	return problems
}

func newInputError(err error) error {
	problems := problemsIn(err)
	slices.SortStableFunc(problems, func(a, b *doc.Problem) int {
		return cmp.Or(cmp.Compare(a.Pos.Line, b.Pos.Line), cmp.Compare(a.Pos.Column, b.Pos.Column))
	})
	var lines inputError
	for _, p := range problems {
		lines = append(lines, p.Error())
	}
	if lines = slices.Compact(lines); len(lines) > maxProblems {
		lines = append(lines[:maxProblems], fmt.Sprintf("and %d more", len(lines)-maxProblems))
	}
	return lines
}

// Load reads a scenario file and applies overrides written as path=value.
func Load(path string, overrides ...string) (*Scenario, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, newInputError(err)
	}
	return Parse(path, data, overrides...)
}

func readFile(path string) ([]byte, error) {
	pos := doc.Pos{Source: path}
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, doc.Errorf(pos, "there is no such file; check the name, or write a starter scenario with `ccnemu init`")
	}
	var data []byte
	if err == nil {
		defer f.Close()
		data, err = io.ReadAll(io.LimitReader(f, int64(maxFileSize)+1))
	}
	if err != nil {
		return nil, doc.Errorf(pos, "cannot be read (%v); name a file that you may read", errors.Unwrap(err))
	}
	if len(data) > int(maxFileSize) {
		return nil, doc.Errorf(pos, "the file is larger than %s; use `defaults` for what repeats", maxFileSize)
	}
	return data, nil
}

// Parse is Load for a file already in memory. Errors name it as source.
func Parse(source string, data []byte, overrides ...string) (*Scenario, error) {
	s, err := parse(source, data, overrides)
	if err != nil {
		return nil, newInputError(err)
	}
	return s, nil
}

func parse(source string, data []byte, overrides []string) (*Scenario, error) {
	content, guessed := doc.Decode(data)
	root, err := doc.Parse(source, content)
	if err != nil {
		return nil, err
	}
	if root.Kind != doc.Map {
		return nil, doc.Errorf(root.Pos, "this is not a scenario, which has keys such as nodes and links; `ccnemu init` writes one to start from")
	}
	for _, o := range overrides {
		if err := doc.Set(root, o, "nodes"); err != nil {
			return nil, err
		}
	}
	b := newBinding(&Scenario{
		Name:    strings.TrimSuffix(filepath.Base(source), filepath.Ext(source)),
		Run:     Run{Seed: 1, Speed: 1},
		Reroute: Never,
		routing: routing{mode: shortest},
	})
	if err := readFields(root, "a scenario", b.scenarioFields()); err != nil {
		return nil, err
	}
	b.s.indexPorts()
	if err := b.validate(root); err != nil {
		return nil, err
	}
	if guessed > 0 {
		b.s.Notes = append(b.s.Notes, fmt.Sprintf("%s:%d: this line is not UTF-8, and was read as Latin-1; if its names look wrong, save the file as UTF-8", source, guessed))
	}
	b.s.AddEvents()
	b.s.fillRun(root.Get("run"))
	b.s.tuneControls()
	return b.s, nil
}

// YAML writes the scenario with every default spelled out. Reading the result
// gives the same scenario.
func (s *Scenario) YAML() []byte {
	return doc.Format(writeFields(newBinding(s).scenarioFields()))
}

// JSON is YAML for programs: the nodes are a list, and a quantity is a number
// in base units under a key such as rate_bps, delay_s or limit_packets.
func (s *Scenario) JSON() []byte {
	root := writeFields(newBinding(s).scenarioFields())
	nodes := root.Get("nodes")
	for _, p := range nodes.Pairs {
		p.Value.Pairs = slices.Insert(p.Value.Pairs, 0, doc.Pair{Key: "name", Value: doc.Text(p.Key)})
		nodes.Items = append(nodes.Items, p.Value)
	}
	nodes.Kind = doc.List
	return doc.JSON(root)
}

// A binding ties the keys of a file to one Scenario.
type binding struct {
	s    *Scenario
	ids  map[string]NodeID
	node Node // defaults
	link Direction
}

func newBinding(s *Scenario) *binding {
	b := &binding{
		s:    s,
		ids:  make(map[string]NodeID, len(s.Nodes)),
		node: Node{Cache: Cache{Policy: LRU}, Aggregate: true, Strategy: Best},
		link: Direction{Rate: 100e6, Queue: Queue{Kind: FIFO, Limit: Amount{Packets: 1000}}},
	}
	for i, n := range s.Nodes {
		b.ids[n.Name] = NodeID(i)
	}
	return b
}

// scenarioFields lists the top-level keys. Each may refer to those before it.
func (b *binding) scenarioFields() []field {
	s, version := b.s, int64(formatVersion)
	return []field{
		whole[int64](0, math.MaxInt32).check(func(v int64) bool { return v == formatVersion },
			"this ccnemu reads version 1; a later version needs a later ccnemu").field("version", &version),
		text().field("name", &s.Name),
		text().field("about", &s.About).when(s.About != ""),
		section("defaults", "defaults",
			section("link", "defaults.link", directionFields(&b.link)...),
			section("node", "defaults.node", nodeFields(&b.node)...),
		).when(false),
		field{key: "nodes", read: b.readNodes, write: b.writeNodes}.require("{a: {}, b: {}}"),
		listOf(b.linkCodec()).field("links", &s.Links),
		listOf(b.catalogCodec()).field("catalogs", &s.Catalogs).when(len(s.Catalogs) > 0),
		listOf(b.consumerCodec()).field("consumers", &s.Consumers).when(len(s.Consumers) > 0),
		b.routingCodec().field("routes", &s.routing),
		orWords(duration(), word[time.Duration]{"never", Never}).field("reroute", &s.Reroute),
		listOf(b.eventCodec()).field("events", &s.Events).when(len(s.Events) > 0),
		section("run", "run",
			durationWithin(time.Millisecond, maxDuration).field("duration", &s.Run.Duration).when(s.Run.Duration > 0),
			duration().field("warmup", &s.Run.Warmup),
			duration().field("drain", &s.Run.Drain).when(s.Run.Duration > 0),
			durationWithin(time.Millisecond, maxDuration).field("sample", &s.Run.Sample),
			whole[uint64](0, math.MaxUint64).field("seed", &s.Run.Seed),
			number(0.001, 10_000).field("speed", &s.Run.Speed),
		),
		listOf(expectationCodec()).field("expect", &s.Expect).when(len(s.Expect) > 0),
	}
}

// fillRun sets the defaults that depend on other keys.
func (s *Scenario) fillRun(given *doc.Node) {
	const (
		minDrain      = 30 * time.Second
		minSample     = 100 * time.Millisecond
		minWallSample = 20 * time.Millisecond
		maxSamples    = 600
	)
	if given.Get("drain") == nil && s.Run.Duration > 0 {
		s.Run.Drain = max(s.Run.Duration, minDrain)
	}
	if s.Run.Sample == 0 {
		s.Run.Sample = max(minSample, s.Run.Duration/maxSamples, time.Duration(float64(minWallSample)*s.Run.Speed)).Round(time.Millisecond)
	}
}
