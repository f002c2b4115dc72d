package sweep

import (
	"cmp"
	"os"
	"strings"
)

// optionValue returns the last value that sbatch's arguments give to an option, and whether
// they name it. As in sbatch, the long name may be cut short, here down to shortest.
func optionValue(args []string, short, shortest, long string) (value string, given bool) {
	for i, arg := range args {
		name, attached, joined := strings.Cut(arg, "=")
		if rest, isShort := strings.CutPrefix(arg, short); isShort {
			attached, joined = rest, rest != ""
		} else if !strings.HasPrefix(name, shortest) || !strings.HasPrefix(long, name) {
			continue
		}
		value, given = strings.TrimSpace(attached), true
		if !joined && i+1 < len(args) {
			value = args[i+1]
		}
	}
	return value, given
}

// clustersOption returns what makes Slurm's other commands look where sbatch sends the jobs.
func clustersOption(sbatchArgs []string) []string {
	given, _ := optionValue(sbatchArgs, "-M", "--cluster", "--clusters")
	if clusters := cmp.Or(given, os.Getenv("SBATCH_CLUSTERS")); clusters != "" {
		return []string{"--clusters=" + clusters}
	}
	return nil
}

// Check refuses settings that a sweep would not follow.
func (s Slurm) Check() error {
	if _, given := optionValue(s.Options, "-a", "--ar", "--array"); given {
		return inputErrorf("the sweep numbers its job arrays itself; in place of --sbatch=--array, use --max-jobs or --array-size")
	}
	if s.ArraySize < 0 || s.AtOnce < 0 {
		return inputErrorf("--array-size and --max-jobs count runs; give 1 or more")
	}
	return nil
}
