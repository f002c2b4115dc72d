//go:build linux

package lab

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/bpf"
	"github.com/ccnemu/ccnemu/emu/internal/netns"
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
)

// record is written before anything is built, so that whatever a crash leaves can be found and removed.
type record struct {
	ID         string // marks the lab's processes, and tells it from a later lab of the same name
	Owner      int    // who called sudo
	Created    time.Time
	Namespaces []netns.Name // by node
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

var errBusy = errors.New("busy")

// lock locks a file or folder until the result is closed, or the process ends.
func lock(path string, how int) (*os.File, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	if err := unix.Flock(int(f.Fd()), how); err != nil {
		f.Close()
		if errors.Is(err, unix.EWOULDBLOCK) {
			return nil, errBusy
		}
		return nil, fmt.Errorf("lock %s: %w", path, err)
	}
	return f, nil
}

// occupy takes the lock that whoever builds a lab or runs a workload in it holds.
func (f folder) occupy() (*os.File, error) {
	// Holding the parent keeps a mere look by occupied from passing for an occupant.
	parent, err := lock(stateDir, unix.LOCK_EX)
	if err != nil {
		return nil, err
	}
	defer parent.Close()
	return lock(string(f), unix.LOCK_EX|unix.LOCK_NB)
}

func (f folder) occupied() bool {
	parent, err := lock(stateDir, unix.LOCK_EX)
	if err != nil {
		return false
	}
	defer parent.Close()
	held, err := lock(string(f), unix.LOCK_EX|unix.LOCK_NB)
	if err == nil {
		held.Close()
	}
	return errors.Is(err, errBusy)
}

// claim makes the folder and occupies it. Of two that race for a name, one fails.
func (f folder) claim() (*os.File, error) {
	if err := os.MkdirAll(stateDir, 0o700); err != nil {
		return nil, err
	}
	parent, err := lock(stateDir, unix.LOCK_EX)
	if err != nil {
		return nil, err
	}
	defer parent.Close()
	if err := os.Mkdir(string(f), 0o700); errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("there is a lab named %s already; remove it with `ccnemu down %[1]s`, run in it with `ccnemu run --lab %[1]s`, or choose another --name",
			filepath.Base(string(f)))
	} else if err != nil {
		return nil, err
	}
	return lock(string(f), unix.LOCK_EX|unix.LOCK_NB)
}

const maxNameLength = 48

// Slug makes any text fit to name a lab, a namespace or a host.
func Slug(text string) string {
	slug := strings.Trim(strings.Map(func(c rune) rune {
		if c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z' || c >= '0' && c <= '9' || c == '_' {
			return c
		}
		return '-'
	}, text), "-")
	if slug == "" {
		return "unnamed"
	}
	return strings.TrimRight(slug[:min(len(slug), maxNameLength)], "-")
}

// hostNames returns a distinct plain name for each node: its own, where that is one.
func hostNames(s *topo.Scenario) []string {
	names := make([]string, len(s.Nodes))
	taken := map[string]bool{"localhost": true}
	for _, ownOnly := range []bool{true, false} {
		for id, n := range s.Nodes {
			name := Slug(n.Name)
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
