//go:build linux

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestTheManualsScenariosRun(t *testing.T) {
	pages, _ := filepath.Glob("../../docs/*.md")
	found := 0.0
	for _, page := range pages {
		text, _ := os.ReadFile(page)
		for _, block := range regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllSubmatch(text, -1) {
			path := filepath.Join(t.TempDir(), filepath.Base(page)+".yaml")
			if err := os.WriteFile(path, block[1], 0o600); err != nil {
				t.Fatal(err)
			}
			if strings.Contains(string(block[1]), "command:") {
				experiment(t, "run", []string{path})
			} else if !strings.Contains(string(block[1]), "external:") {
				experiment(t, "sim", []string{path})
			}
			found++
		}
	}
	between(t, "scenarios in the manual", found, 3, 100)
}
