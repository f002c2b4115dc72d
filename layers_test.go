package ccnemu_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// TestImportsRunOneWay keeps the code to the table in docs/architecture.md.
func TestImportsRunOneWay(t *testing.T) {
	const module = `"github.com/ccnemu/ccnemu`
	helpers := []string{"internal/capacity", "internal/graph", "internal/heap", "internal/memory", "internal/progress", "internal/spool", "internal/study", "internal/sudo", "internal/text", "internal/tuning", "internal/userdir"}
	may := map[string][]string{
		"extend":         {"internal/registry"},
		"algorithms":     {"extend"},
		"topo":           {"internal/registry"},
		"internal/stock": {"nodes"},
		"nodes":          {"extend", "internal/registry", "internal/stock"},
		"emu":            {"extend", "topo", "nodes", "bpf", "internal/registry", "internal/stock"},
		"experiments":    {"internal/registry", "topo", "nodes", "emu", "algorithms"},
		"internal/watch": {"topo", "nodes", "emu", "experiments"},
		"internal/cli":   {"topo", "nodes", "emu", "experiments", "internal/watch"},
		".":              {"topo", "emu", "experiments", "internal/cli"},
		"cmd":            {"."},
		"examples":       {".", "extend"},
	}
	layer := func(folder string) string {
		parts := strings.Split(filepath.Clean(folder), "/")
		if parts[0] == "internal" {
			return parts[0] + "/" + parts[1]
		}
		return parts[0]
	}
	seen := 0
	err := filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			if rest, ours := strings.CutPrefix(spec.Path.Value, module); ours {
				from, to := layer(filepath.Dir(path)), layer("./"+strings.TrimSuffix(rest, `"`))
				seen++
				if from != to && !slices.Contains(may[from], to) && !slices.Contains(helpers, to) {
					t.Errorf("%s imports %s", path, to)
				}
			}
		}
		return nil
	})
	if err != nil || seen < 100 {
		t.Errorf("%d imports were seen: %v", seen, err)
	}
}
