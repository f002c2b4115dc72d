//go:build linux

package lab

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/ccnemu/ccnemu/bpf"
	"github.com/ccnemu/ccnemu/emu/internal/netns"
	"github.com/ccnemu/ccnemu/topo"
)

// stateDir has a folder for each lab. Like the namespaces, it is gone after a reboot.
const stateDir = "/run/ccnemu"

// The files of a lab's folder, beside a socket for each worker.
const (
	recordFile   = "lab.json"
	scenarioFile = "scenario.yaml"
	journalFile  = "journal"
	hostsFile    = "hosts"
	logFile      = "log"
	uploadFile   = "upload"  // locked by whoever puts a file
	routedFile   = "routed"  // is there once the IP routes are
	removalFile  = "removal" // locked by whoever removes the lab
)

// layout numbers the way in which a lab is built: its files, qdiscs and eBPF maps, and what its nodes
// understand. Raise it when any of these changes. Labs of the first release have 0.
const layout = 4

// record is written before anything is built, so that whatever a crash leaves can be found and removed.
// ID, Owner and Namespaces must keep their form, since any version removes any lab by them.
type record struct {
	Layout     int
	ID         string // marks the lab's processes, and tells it from a later lab of the same name
	Owner      int    // who called sudo
	Created    time.Time
	Namespaces []netns.Name    // by node
	Hosts      []string        // by node
	Blocks     []int           // by node: its addresses
	Workers    [][]topo.NodeID // the nodes of each, the lowest first
	Links      int
	MTU        int
	HeaderRoom bool // the MTU may have room for extensions' headers
	BPF        bpf.Handle
	Ready      bool
}

// folder is a lab's folder.
type folder string

func folderOf(name string) folder { return folder(filepath.Join(stateDir, name)) }

func (f folder) file(name string) string { return filepath.Join(string(f), name) }

// socket returns the control socket of the worker whose first node is id.
func (f folder) socket(id topo.NodeID) string { return f.file(strconv.Itoa(int(id)) + ".sock") }

// write replaces a file at one stroke.
func (f folder) write(name string, data []byte) error {
	temporary := f.file(name + ".new")
	if err := os.WriteFile(temporary, data, 0o644); err != nil {
		return err
	}
	// Whatever the umask, the lab's programs must be able to read its hosts file.
	if err := os.Chmod(temporary, 0o644); err != nil {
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
	err = json.Unmarshal(data, &r)
	// Another version may have given the other fields other types.
	if mismatch := (*json.UnmarshalTypeError)(nil); errors.As(err, &mismatch) && r.Layout != layout {
		err = nil
	}
	return &r, err
}

// newID returns a text that no other lab or run has.
func newID() string { return fmt.Sprintf("%016x%016x", rand.Uint64(), rand.Uint64()) }
