//go:build linux

package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestAJournalThatCannotBeWrittenChangesNothing(t *testing.T) {
	lab := idleLab(t, scenario("pair"))
	ccnemu(t, "link", "--lab", lab, "a", "b", "rate=5Mbit")
	// With this limit on the size of files, the next entry is cut short.
	needKernel(t, "prlimit")
	out := finish(t, exec.Command("prlimit", "--fsize=120", "ccnemu", "link", "--lab", lab, "a", "b", "rate=1Mbit"))
	contains(t, out.stderr, "nothing was changed")
	contains(t, ccnemu(t, "status", lab), "5.00 Mbit/s")
	ccnemu(t, "link", "--lab", lab, "a", "b", "rate=2Mbit")
	contains(t, ccnemu(t, "status", lab), "2.00 Mbit/s")
}

func TestAnUploadLeavesTheLabFreeForOtherCommands(t *testing.T) {
	lab, file := idleLab(t, scenario("pair")), filepath.Join(t.TempDir(), "file")
	node := statusOf(t, lab).Nodes[0].PID
	put := exec.Command("ccnemu", "put", "--lab", lab, "a", "/file", file)
	// While its node is frozen, the upload cannot end.
	if err := errors.Join(os.WriteFile(file, []byte("text"), 0o600), syscall.Kill(node, syscall.SIGSTOP), put.Start()); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the upload", func() bool {
		_, err := os.Stat(filepath.Join("/run/ccnemu", lab, "upload"))
		return err == nil
	})
	time.Sleep(100 * time.Millisecond)
	ccnemu(t, "link", "--lab", lab, "a", "b", "loss=0%")
	if err := errors.Join(syscall.Kill(node, syscall.SIGCONT), put.Wait()); err != nil {
		t.Fatal(err)
	}
	contains(t, ccnemu(t, "get", "--lab", lab, "b", "/file"), "text")
}

func TestALabOfAnyVersionCanBeRemoved(t *testing.T) {
	lab := idleLab(t, scenario("pair"))
	path := filepath.Join("/run/ccnemu", lab, "lab.json")
	record, err := os.ReadFile(path)
	if err == nil {
		err = os.WriteFile(path, []byte(strings.NewReplacer(`"Layout":`, `"Layout":100`, `"Links":1`, `"Links":["a-b"]`).Replace(string(record))), 0)
	}
	if err != nil {
		t.Fatal(err)
	}
	contains(t, try(t, "status", lab).stderr, "another version of ccnemu")
	ccnemu(t, "down", lab)
	checkGone(t, lab)
}
