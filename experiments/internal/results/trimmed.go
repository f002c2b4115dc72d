package results

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/ccnemu/ccnemu/topo"
)

// TrimmedFile marks the folder of a run whose large tables a sweep has removed. It holds the answers that the sweep needed from them.
const TrimmedFile = "trimmed.json"

// ErrTrimmed matches the error for something that a trimmed folder no longer has.
var ErrTrimmed = errors.New("was trimmed by its sweep")

// IsLarge reports whether a table grows with a run's length or its catalogs, so that Trim removes it.
func IsLarge(table string) bool { return slices.Contains(largeTables(), table) }

func largeTables() []string {
	return []string{Downloads.Name, Warmup.Name, Series.Name, Classes.Name, Caches.Name, FlowRates.Name}
}

// IsTrimmed reports whether a run's folder has lost its large tables.
func IsTrimmed(folder fs.FS) bool {
	_, err := fs.Stat(folder, TrimmedFile)
	return err == nil
}

func queryKey(q topo.Query) string {
	key := fmt.Sprintf("%s of %s.%s", q.Stat, q.Table, q.Column)
	for _, f := range q.Where {
		key += fmt.Sprintf(" where %s=%q", f.Column, f.Value)
	}
	return key
}

// Trim removes the large tables, once it has stored their answers to some queries.
func (f *Folder) Trim(needed []topo.Query) error {
	answers := map[string]Number{}
	for _, q := range needed {
		_, known := answers[queryKey(q)]
		if known || !IsLarge(q.Table) {
			continue
		}
		v, err := Reduce(f.dir, q)
		if err != nil {
			return err
		}
		answers[queryKey(q)] = v
	}
	data, _ := json.MarshalIndent(answers, "", "  ") // it has no value that cannot be encoded
	if err := f.WriteFile(TrimmedFile, append(data, '\n')); err != nil {
		return err
	}
	for _, table := range largeTables() {
		if err := f.dir.Remove(table + ".csv"); err != nil {
			return f.writeError(err)
		}
	}
	return nil
}

// Answer is Reduce for a folder that may have been trimmed.
func Answer(folder fs.FS, q topo.Query) (Number, error) {
	if !IsLarge(q.Table) || !IsTrimmed(folder) {
		return Reduce(folder, q)
	}
	data, err := fs.ReadFile(folder, TrimmedFile)
	if err != nil {
		return Missing(), err
	}
	var answers map[string]Number
	if err := json.Unmarshal(data, &answers); err != nil {
		return Missing(), fmt.Errorf("%s is damaged (%w); remove its folder, and the sweep runs it again", TrimmedFile, err)
	}
	v, found := answers[queryKey(q)]
	if !found {
		return Missing(), ErrTrimmed
	}
	return v, nil
}
