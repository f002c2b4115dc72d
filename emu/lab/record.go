//go:build linux

package lab

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/ccnemu/ccnemu/bpf"
	"github.com/ccnemu/ccnemu/emu/internal/netns"
	"github.com/ccnemu/ccnemu/internal/text"
	"github.com/ccnemu/ccnemu/topo"
)

// stateDir has a folder for each lab. Like the namespaces, it is gone after a reboot.
const stateDir = "/run/ccnemu"

// The files of a lab's folder, beside a socket for each node.
const (
	recordFile   = "lab.json"
	scenarioFile = "scenario.yaml"
	journalFile  = "journal"
	hostsFile    = "hosts"
	logFile      = "log"
	removalFile  = "removal" // locked by whoever removes the lab
)

// record is written before anything is built, so that whatever a crash leaves can be found and removed.
type record struct {
	ID         string // marks the lab's processes, and tells it from a later lab of the same name
	Owner      int    // who called sudo
	Created    time.Time
	Namespaces []netns.Name // by node
	Hosts      []string     // by node
	Blocks     []int        // by node: its addresses
	Links      int
	MTU        int
	BPF        bpf.Handle
	Ready      bool
}

// folder is a lab's folder.
type folder string

func folderOf(name string) folder { return folder(filepath.Join(stateDir, name)) }

func (f folder) file(name string) string { return filepath.Join(string(f), name) }

func (f folder) socket(id topo.NodeID) string { return f.file(strconv.Itoa(int(id)) + ".sock") }

// write replaces a file at one stroke.
func (f folder) write(name string, data []byte) error {
	temporary := f.file(name + ".new")
	if err := os.WriteFile(temporary, data, 0o644); err != nil {
		return err
	}
	return os.Rename(temporary, f.file(name))
}

func (f folder) save(r *record) error {
	data, err := json.Marshal(r)
	if err != nil {
		return err
	}
	return f.write(recordFile, data)
}

func (f folder) load() (*record, error) {
	data, err := os.ReadFile(f.file(recordFile))
	if err != nil {
		return nil, err
	}
	var r record
	return &r, json.Unmarshal(data, &r)
}

// hostNames returns a distinct plain name for each node: its own, where that is one.
func hostNames(s *topo.Scenario) []string {
	names := make([]string, len(s.Nodes))
	taken := map[string]bool{"localhost": true}
	for _, ownOnly := range []bool{true, false} {
		for id, n := range s.Nodes {
			name := text.Slug(n.Name)
			if strings.Trim(name, "0123456789") == "" {
				name = "n" + name // a resolver would read a number as an address
			}
			if names[id] != "" || ownOnly && (name != n.Name || taken[strings.ToLower(name)]) {
				continue
			}
			for taken[strings.ToLower(name)] {
				name += "-" + strconv.Itoa(id)
			}
			names[id], taken[strings.ToLower(name)] = name, true
		}
	}
	return names
}

// newID returns a text that no other lab or run has.
func newID() string { return fmt.Sprintf("%016x%016x", rand.Uint64(), rand.Uint64()) }
