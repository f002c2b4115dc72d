//go:build linux

package lab

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/nodes/daemon"
	"github.com/ccnemu/ccnemu/topo"
)

// Down removes a lab, working from its saved state alone.
func Down(info Info) error {
	// A builder that has just been killed holds its lock until its last child has started.
	const patience, pause = 2 * time.Second, 10 * time.Millisecond
	for deadline := time.Now().Add(patience); info.Phase == Starting; info.Phase = describe(info.Name).Phase {
		if time.Sleep(pause); time.Now().After(deadline) {
			return fmt.Errorf("lab %s is still starting; interrupt the command that builds it, or try again in a moment", info.Name)
		}
	}
	return folderOf(info.Name).remove(info.id)
}

// Remove takes the lab down and closes it.
func (l *Lab) Remove() error {
	defer l.Close()
	err := l.folder.remove(l.record.ID)
	for _, p := range l.children {
		_ = p.Kill() // most have just died
		_, _ = p.Wait()
	}
	return err
}

// remove keeps the record until the end, so that an interrupted removal can be repeated.
// It does nothing if someone has removed the lab already, and perhaps reused its name.
func (f folder) remove(id string) error {
	held, err := lockFile(f.file(removalFile), unix.LOCK_EX)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer held.Close()
	var r *record
	if err := withStateLock(func() (err error) { r, err = f.load(); return err }); errors.Is(err, fs.ErrNotExist) {
		r = &record{ID: id} // its builder died before it built anything, or its remover after everything
	} else if err != nil {
		return fmt.Errorf("read the record of %s: %w", f, err)
	}
	if r.ID != id {
		return nil
	}
	if err := f.killProcesses(r); err != nil {
		return err
	}
	for id, name := range r.Namespaces {
		// A node that is only just starting bears no mark yet, and a container may hide a node's from root.
		if c, err := daemon.Dial(f.socket(topo.NodeID(id))); err == nil {
			c.Exit()
			c.Close()
		}
		if err := name.Remove(); err != nil {
			return err
		}
	}
	if err := f.dropProgramFiles(); err != nil {
		return err
	}
	return withStateLock(func() error { return os.RemoveAll(string(f)) })
}
