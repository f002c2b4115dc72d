// Package sweep runs a scenario over a matrix of settings and seeds, here or on
// a Slurm cluster, and sums the runs up in one table.
//
// All its state is its folder. A run is done once its results have their final
// name there, so a sweep can be stopped at any moment and taken up again.
package sweep

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ccnemu/ccnemu/experiments"
	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/internal/study"
	"github.com/ccnemu/ccnemu/topo"
)

// Engine names an engine.
type Engine string

// The engines.
const (
	Sim    Engine = "sim"
	Kernel Engine = "kernel"
)

// Options describes a sweep.
type Options struct {
	File      string
	Overrides []string // for every run, as path=value
	Vary      []string // each as path=value,value,...; beside those of the file's key sweep
	Seeds     int      // from the scenario's own upwards
	Engine    Engine
	// Check, if set, can refuse a point's scenario before anything runs.
	Check func(*topo.Scenario) error
}

// ErrInput matches the errors for options or a folder that cannot be used.
var ErrInput = errors.New("bad sweep")

type inputError struct{ error }

func (inputError) Is(target error) bool { return target == ErrInput }

func inputErrorf(format string, args ...any) error { return inputError{fmt.Errorf(format, args...)} }

const (
	planFile = "sweep.json"
	format   = 1
	maxRuns  = 100_000
)

// plan is sweep.json.
type plan struct {
	Format int      `json:"format"`
	Name   string   `json:"name"`
	ID     string   `json:"id"` // of the engine and the points' scenarios
	Engine Engine   `json:"engine"`
	Seeds  int      `json:"seeds"`
	Keys   []string `json:"keys"`
	Points []point  `json:"points"`
	// KeepsAuto is false in a sweep of the first release, whose points have a number for each setting of `auto`.
	KeepsAuto bool `json:"keeps_auto"`
	// Study says how to present the runs. It is no part of the ID.
	Study study.Study `json:"study"`
	// Assumed holds the notes from reading the points' scenarios.
	Assumed []string `json:"assumed,omitempty"`
}

type point struct {
	Values    []string `json:"values"` // by key
	FirstSeed uint64   `json:"first_seed"`

	files    map[string][]byte // its resolved scenario
	identity map[string][]byte // those files, as far as they tell one sweep from another
}

// Sweep is a plan, and its folder once it has one.
type Sweep struct {
	plan
	path string
	held *results.Folder
	// Notes tell what was assumed about the scenario.
	Notes []string
}

// splitValues cuts at the commas that are outside brackets and quotes.
func splitValues(list string) (values []string) {
	depth, quote, start := 0, rune(0), 0
	for i, c := range list + "," {
		switch {
		case i == len(list) || c == ',' && depth == 0 && quote == 0:
			values, start = append(values, strings.TrimSpace(list[start:i])), i+1
		case c == quote:
			quote = 0
		case quote != 0:
		case c == '"' || c == '\'':
			quote = c
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		}
	}
	return values
}

// varied returns the file's keys with those of the options. An option for one of the file's keys replaces its values.
func varied(inFile []study.Key, options []string) ([]study.Key, error) {
	keys := slices.Clone(inFile)
	for _, vary := range options {
		path, list, _ := strings.Cut(vary, "=")
		k := study.Key{Path: strings.TrimSpace(path), Place: study.Place("--vary " + vary)}
		values := splitValues(list)
		if k.Path == "" || slices.Contains(values, "") {
			return nil, inputErrorf("%s: write a path and its values, as in links.0.rate=10Mbit,20Mbit", k.Place)
		}
		for _, v := range values {
			k.Values = append(k.Values, study.Value{Text: v})
		}
		i := slices.IndexFunc(inFile, func(given study.Key) bool { return given.Path == k.Path })
		if i >= 0 && keys[i].Place == inFile[i].Place {
			keys[i] = k
		} else {
			keys = append(keys, k)
		}
	}
	return keys, nil
}

// matrix returns every combination, with the first key changing slowest.
func matrix(keys []study.Key, seeds int) (paths []string, points []point, err error) {
	points = []point{{Values: []string{}}}
	for _, k := range keys {
		var values []string
		for _, v := range k.Values {
			values = append(values, v.Text)
		}
		switch {
		case strings.EqualFold(k.Path, "run.seed"):
			return nil, nil, inputErrorf("%s: seeds are averaged over; give their number with --seeds", k.Place)
		case slices.Contains(paths, k.Path) || len(slices.Compact(slices.Sorted(slices.Values(values)))) < len(values):
			return nil, nil, inputErrorf("%s: a key or a value is given twice; remove one", k.Place)
		case len(values) > maxRuns/len(points):
			return nil, nil, errTooMany
		}
		var longer []point
		for _, p := range points {
			for _, v := range values {
				longer = append(longer, point{Values: append(slices.Clip(p.Values), v)})
			}
		}
		paths, points = append(paths, k.Path), longer
	}
	if seeds < 1 || seeds > maxRuns/len(points) {
		return nil, nil, errTooMany
	}
	return paths, points, nil
}

var errTooMany = inputErrorf("a sweep has 1 to %d runs; change --seeds, or vary less", maxRuns)

// New checks the scenario of every point. It writes nothing.
func New(o Options) (*Sweep, error) {
	if o.Engine != Sim && o.Engine != Kernel {
		return nil, inputErrorf("there is no engine %q; use sim or kernel", o.Engine)
	}
	inFile, err := topo.LoadSweep(o.File, o.Overrides...)
	if err != nil {
		return nil, err
	}
	all, err := varied(inFile.Keys, o.Vary)
	if err != nil {
		return nil, err
	}
	keys, points, err := matrix(all, o.Seeds)
	if err != nil {
		return nil, err
	}
	w, id := &Sweep{plan: plan{Format: format, Engine: o.Engine, Seeds: o.Seeds, Keys: keys, Points: points, KeepsAuto: true, Study: inFile}}, sha256.New()
	if err := w.checkStudy(); err != nil {
		return nil, err
	}
	fmt.Fprintf(id, "%q %q", o.Engine, keys)
	for i := range points {
		p := &points[i]
		s, err := experiments.LoadStreaming(o.File, slices.Concat(o.Overrides, w.settings(p))...)
		if err == nil && o.Check != nil {
			err = o.Check(s)
		}
		if err != nil {
			return nil, placeValues(err, all, w.settings(p))
		}
		p.FirstSeed, p.files = s.Run.Seed, s.Files(results.ScenarioFile)
		p.identity = withoutPositions(s, p.files)
		if i == 0 {
			w.Name = s.Name
		}
		for _, note := range s.Notes {
			if !slices.Contains(w.Notes, note) {
				w.Notes = append(w.Notes, note)
			}
		}
		for _, name := range slices.Sorted(maps.Keys(p.files)) {
			fmt.Fprintf(id, "%q %x", p.Values, sha256.Sum256(p.identity[name]))
		}
	}
	w.Assumed = slices.Clone(w.Notes)
	w.ID = fmt.Sprintf("%x", id.Sum(nil)[:6])
	return w, nil
}

// withoutPositions returns a scenario's files as if no node had a position, since those change no result.
func withoutPositions(s *topo.Scenario, files map[string][]byte) map[string][]byte {
	if !slices.ContainsFunc(s.Nodes, func(n topo.Node) bool { return n.Position != nil }) {
		return files
	}
	bare := *s
	bare.Nodes = slices.Clone(s.Nodes)
	for i := range bare.Nodes {
		bare.Nodes[i].Position = nil
	}
	return bare.Files(results.ScenarioFile)
}

// placeValues rewords the error of a point, which names its values as if --set had given them.
func placeValues(err error, keys []study.Key, settings []string) error {
	words := err.Error()
	for i, k := range keys {
		if !strings.HasPrefix(string(k.Place), "--") {
			words = strings.ReplaceAll(words, "--set "+settings[i]+":", fmt.Sprintf("%s: with %s:", k.Place, settings[i]))
		}
	}
	if words == err.Error() {
		return err
	}
	return studyError{errors.New(words)}
}

func (w *Sweep) settings(p *point) (settings []string) {
	for i, key := range w.Keys {
		settings = append(settings, key+"="+p.Values[i])
	}
	return settings
}

// Open reads the plan of a sweep's folder.
func Open(path string) (*Sweep, error) {
	w := &Sweep{path: path}
	data, err := os.ReadFile(filepath.Join(path, planFile))
	if err == nil {
		err = json.Unmarshal(data, &w.plan)
	}
	if err != nil {
		return nil, inputErrorf("%s holds no sweep (%w); name another folder with --out", path, err)
	}
	if w.Format != format {
		return nil, inputErrorf("%s holds a sweep of format %d; use a later ccnemu", path, w.Format)
	}
	return w, nil
}

// Claim gives the sweep a folder: a new one, or that of the same sweep, perhaps with fewer seeds. Close it afterwards.
func (w *Sweep) Claim(path string) error {
	folder, err := results.Claim(path, true)
	if errors.Is(err, results.ErrNotEmpty) {
		return inputErrorf("another command is running the sweep in %s; wait for it, or stop it", path)
	} else if err != nil {
		return err
	}
	w.path, w.held = path, folder
	entries, _ := fs.Glob(folder.Files(), "[^.]*")
	earlier, err := Open(path)
	switch {
	case err != nil && len(entries) > 0:
		return err
	case err == nil && earlier.ID != w.ID && !w.adopt(earlier):
		return inputErrorf("%s holds a sweep of other settings, another engine or an earlier form of the scenario; name a new folder with --out", path)
	}
	if err := w.checkTrimmed(); err != nil {
		return err
	}
	err = w.writePlan()
	for i := 0; i < len(w.Points) && err == nil; i++ {
		err = writeFiles(w.pointPath(i), w.Points[i].files)
	}
	return errors.Join(err, writeFiles(filepath.Join(path, runsFolder), map[string][]byte{".keep": nil}))
}

func (w *Sweep) writePlan() error {
	data, _ := json.MarshalIndent(w.plan, "", "  ") // it has no value that cannot be encoded
	return w.held.WriteFile(planFile, append(data, '\n'))
}

func writeFiles(path string, files map[string][]byte) error {
	folder, err := results.Create(path)
	if err != nil {
		return err
	}
	defer folder.Close()
	for name, data := range files {
		err = errors.Join(err, folder.WriteFile(name, data))
	}
	return err
}

func (w *Sweep) pointPath(i int) string { return filepath.Join(w.path, "points", fmt.Sprint(i+1)) }
