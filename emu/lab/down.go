//go:build linux

package lab

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/emu/internal/netns"
)

// mark is the entry in the environment of the lab's nodes, and of the commands run in it.
func (r *record) mark() string { return "CCNEMU_LAB=" + r.ID }

// Down removes a lab, working from its saved state alone.
func Down(info Info) error {
	if info.Phase == Starting {
		return fmt.Errorf("lab %s is still starting; interrupt the command that builds it, or try again in a moment", info.Name)
	}
	f := folderOf(info.Name)
	r, err := f.load()
	if errors.Is(err, fs.ErrNotExist) { // its builder died before it built anything
		return os.RemoveAll(string(f))
	} else if err != nil {
		return fmt.Errorf("read lab %s: %w", info.Name, err)
	}
	return f.remove(r)
}

// Remove takes the lab down and closes it.
func (l *Lab) Remove() error {
	defer l.Close()
	if l.record == nil {
		return os.RemoveAll(string(l.folder))
	}
	var err error
	// Someone may have removed the lab already, and reused its name.
	if saved, loadErr := l.folder.load(); loadErr == nil && saved.ID == l.record.ID || loadErr != nil && !l.record.Ready {
		err = l.folder.remove(l.record)
	}
	for _, p := range l.children {
		_ = p.Kill() // most have just died
		_, _ = p.Wait()
	}
	return err
}

// remove keeps the record until the end, so that an interrupted removal can be repeated.
func (f folder) remove(r *record) error {
	if err := killProcesses(r); err != nil {
		return err
	}
	for _, name := range r.Namespaces {
		if err := name.Remove(); err != nil {
			return err
		}
	}
	return os.RemoveAll(string(f))
}

// killProcesses ends the processes that are in the lab's namespaces and bear its
// mark, and waits for them. One that a user put there by other means is left alone.
func killProcesses(r *record) error {
	ours := map[netns.ID]bool{}
	for _, name := range r.Namespaces {
		if id, ok := name.ID(); ok {
			ours[id] = true
		}
	}
	belongs := func(pid int) bool {
		if id, ok := netns.OfProcess(pid); !ok || !ours[id] || pid == os.Getpid() {
			return false
		}
		environment, _ := os.ReadFile(fmt.Sprintf("/proc/%d/environ", pid))
		return slices.ContainsFunc(bytes.Split(environment, []byte{0}), func(v []byte) bool { return string(v) == r.mark() })
	}
	// A command may fork while it is being killed, so look until none is found.
	for {
		killed, err := killMatching(belongs)
		if err != nil || len(killed) == 0 {
			return err
		}
		if err := awaitExits(killed); err != nil {
			return err
		}
	}
}

// killMatching returns a pidfd for each process that it has signalled.
func killMatching(belongs func(pid int) bool) ([]int, error) {
	entries, err := os.ReadDir("/proc")
	if err != nil {
		return nil, err
	}
	var killed []int
	for _, e := range entries {
		pid, err := strconv.Atoi(e.Name())
		if err != nil || !belongs(pid) {
			continue
		}
		fd, err := unix.PidfdOpen(pid, 0)
		if err != nil {
			continue
		}
		// Looking again, with the descriptor held, rules out a reused number.
		if belongs(pid) && unix.PidfdSendSignal(fd, unix.SIGKILL, nil, 0) == nil {
			killed = append(killed, fd)
		} else {
			unix.Close(fd)
		}
	}
	return killed, nil
}

func awaitExits(pidfds []int) (err error) {
	const patience = 30 * time.Second
	deadline := time.Now().Add(patience)
	for _, fd := range pidfds {
		for {
			n, pollErr := unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}, int(max(0, time.Until(deadline).Milliseconds())))
			if errors.Is(pollErr, unix.EINTR) {
				continue
			}
			if n <= 0 {
				err = fmt.Errorf("a process of the lab has not died after %s; try `ccnemu down` again", patience)
			}
			break
		}
		unix.Close(fd)
	}
	return err
}
