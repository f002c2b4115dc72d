package sweep

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestClustersReachTheOtherCommands(t *testing.T) {
	t.Setenv("SBATCH_CLUSTERS", "")
	for _, args := range []string{"--clusters=far", "--clusters far", "--cluster=far", "-M far", "-Mfar", "-Mnear --time=1 --clusters=far --cluster-constraint=x"} {
		if got := clustersOption(strings.Fields(args)); !slices.Equal(got, []string{"--clusters=far"}) {
			t.Errorf("%s gives %q", args, got)
		}
	}
	if got := clustersOption([]string{"--partition=net"}); got != nil {
		t.Errorf("got %q", got)
	}
	if err := (Slurm{Options: []string{"--array=%4"}}).Check(); !errors.Is(err, ErrInput) {
		t.Errorf("an array of the user's gives %v", err)
	}
}

// farCluster stands in for Slurm's commands, with a cluster whose jobs only --clusters=far shows. It logs each call.
const farCluster = `#!/bin/sh
cd "$(dirname "$0")"
echo "$(basename "$0") $*" >>log
case "$(basename "$0") $*" in
sbatch*) touch queued; echo '7;far' ;;
scontrol*--clusters=far*) echo 'MaxArraySize            = 2' ;;
squeue*--clusters=far*) echo 'CLUSTER: far'; if [ -e queued ]; then echo 7_0; fi ;;
scancel*--clusters=far*) rm queued ;;
esac
`

func TestJobsOnAnotherClusterAreFollowedAndCancelled(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{"sbatch": farCluster, "scontrol": farCluster, "squeue": farCluster, "scancel": farCluster, "s.yaml": "nodes: [a]"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", folder+":"+os.Getenv("PATH"))
	w, err := New(Options{File: filepath.Join(folder, "s.yaml"), Seeds: 5, Engine: Sim})
	if err != nil || w.Claim(filepath.Join(folder, "out")) != nil {
		t.Fatal(err)
	}
	defer w.Close()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	looks := 0
	err = w.RunOnSlurm(ctx, Slurm{Options: []string{"-M", "far"}, AtOnce: 1, Tell: func(string) {}}, func(int) {
		looks++
		if looks == 3 {
			cancel()
		}
	})
	log, _ := os.ReadFile(filepath.Join(folder, "log"))
	if !errors.Is(err, context.Canceled) || strings.Count(string(log), "sbatch") != 1 || !strings.Contains(string(log), "--array=0-1%1 ") || exists(filepath.Join(folder, "queued")) {
		t.Errorf("%v, after:\n%s", err, log)
	}
}
