package sweep

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
)

// adopt takes up a sweep that the first release began, if it is this one. It reports whether it is.
func (w *Sweep) adopt(earlier *Sweep) bool {
	samePoint := func(a, b point) bool { return slices.Equal(a.Values, b.Values) }
	if earlier.KeepsAuto || earlier.Engine != w.Engine || !slices.Equal(earlier.Keys, w.Keys) || !slices.EqualFunc(earlier.Points, w.Points, samePoint) {
		return false
	}
	for i, p := range w.Points {
		for name, data := range p.identity {
			stored, err := os.ReadFile(filepath.Join(earlier.pointPath(i), name))
			if err != nil || !sameButForAuto(withPresentDefaultModel(stored, data), data) {
				return false
			}
		}
	}
	w.ID, w.Points, w.KeepsAuto = earlier.ID, earlier.Points, false // without files, the stored points stay
	w.Notes = append(w.Notes, fmt.Sprintf("an earlier ccnemu began the sweep in %s, so it goes on with the scenarios in points/ and keeps its runs. "+
		"In those, each seed drew its own item sizes, and the default cache model was che. "+
		"For a sweep by this version alone, name a new folder with --out", earlier.path))
	return true
}

// withPresentDefaultModel rewrites the first release's default cache model in a stored file, if the present file has today's default.
func withPresentDefaultModel(stored, present []byte) []byte {
	was, is := []byte("\ncache_model: che\n"), []byte("\ncache_model: renewal\n")
	if !bytes.Contains(present, is) {
		return stored
	}
	return bytes.Replace(stored, was, is, 1)
}

// sameButForAuto compares two resolved files. Where the present one leaves a control's setting to `auto`, the stored one may have anything.
func sameButForAuto(stored, present []byte) bool {
	setting := regexp.MustCompile(`\b(?:window|min_timer|pmax|pmin|slow_start_exit|min_timeout|give_up): ([^,}\n]+)`)
	rest := func(file []byte) []string { return setting.Split(string(file), -1) }
	agree := func(old, now [][]byte) bool { return string(now[1]) == "auto" || slices.Equal(old[0], now[0]) }
	return slices.Equal(rest(stored), rest(present)) &&
		slices.EqualFunc(setting.FindAllSubmatch(stored, -1), setting.FindAllSubmatch(present, -1), agree)
}
