//go:build linux

package lab

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/emu/internal/keeper"
	"github.com/ccnemu/ccnemu/topo"
)

// What a lab's programs write lies in a file system of its own, so that it cannot fill the host's /run.
const programsFolder = "programs"

func (f folder) programFile(name string) string { return filepath.Join(f.file(programsFolder), name) }

func (f folder) scratch(id topo.NodeID) string { return f.programFile(fmt.Sprint(id)) }

func (f folder) makeProgramFiles() error {
	err := os.Mkdir(f.file(programsFolder), 0o700)
	if err == nil {
		err = unix.Mount("ccnemu", f.file(programsFolder), "tmpfs", unix.MS_NOSUID|unix.MS_NODEV, "mode=0700,size=25%")
	}
	if err != nil {
		return fmt.Errorf("make the programs' folders: %w", err)
	}
	return nil
}

func (f folder) dropProgramFiles() error {
	_ = unix.Unmount(f.file(programsFolder), unix.MNT_DETACH) // a crash can leave the folder without its mount
	if err := os.Remove(f.file(programsFolder)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// emptyScratch keeps the folders themselves, which a shell under `exec` may have mounted.
func (f folder) emptyScratch(id topo.NodeID) (err error) {
	for _, name := range keeper.Scratch() {
		path := filepath.Join(f.scratch(id), name)
		entries, _ := os.ReadDir(path)
		for _, e := range entries {
			err = errors.Join(err, os.RemoveAll(filepath.Join(path, e.Name())))
		}
		err = errors.Join(err, os.MkdirAll(path, 0o700), os.Chmod(path, fs.ModeSticky|0o777))
	}
	return err
}
