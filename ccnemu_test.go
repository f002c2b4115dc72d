package ccnemu_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/ccnemu/ccnemu"
)

const pair = "cmd/ccnemu/testdata/scenarios/pair.yaml"

func TestRunAndRead(t *testing.T) {
	options := ccnemu.Options{Out: t.TempDir(), Set: []string{"links.0.rate=8Mbit", "expect=[{of: downloads.time_s, max: 0.5}]"}}
	ran, err := ccnemu.Run(t.Context(), pair, options)
	if !errors.Is(err, ccnemu.ErrUnmet) {
		t.Fatal(err)
	}
	r, err := ccnemu.Open(ran.Dir)
	if err != nil || r.Engine != ccnemu.Sim || !r.Complete {
		t.Fatalf("%v: %+v", err, r)
	}
	if times, err := r.Numbers("downloads.time_s", "node=a", "class=1..2"); err != nil || len(times) != 1 || math.Abs(times[0]-1) > 0.001 {
		t.Errorf("1 MB at 8 Mbit/s took %v: %v", times, err)
	}
	if missing, err := r.Numbers("summary.totals.closed_form_s"); err != nil || !math.IsNaN(missing[0]) {
		t.Errorf("%v, %v", missing, err)
	}
	for column, cure := range map[string]string{"downloads.time": `"time_s"`, "download.time_s": `"downloads"`, "downloads.status": "Texts"} {
		if _, err := r.Numbers(column); err == nil || !strings.Contains(err.Error(), cure) {
			t.Errorf("%s: %v", column, err)
		}
	}
	if _, err := ccnemu.Run(t.Context(), pair, options); err == nil || !strings.Contains(err.Error(), "not empty") {
		t.Errorf("a second run into the folder: %v", err)
	}
}

func TestKernelNeedsSetup(t *testing.T) {
	if _, err := ccnemu.Run(t.Context(), pair, ccnemu.Options{Engine: ccnemu.Kernel}); err == nil || !strings.Contains(err.Error(), "ccnemu.Setup") {
		t.Error(err)
	}
}
