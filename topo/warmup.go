package topo

import (
	"fmt"
	"time"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

// warmupField reads `auto` as 0, which holds until SettleWarmup.
func (s *Scenario) warmupField() field {
	const auto time.Duration = -1
	warmup := s.Run.Warmup
	if s.autoWarmup != nil {
		warmup = auto
	}
	return orWords(duration(), word[time.Duration]{"auto", auto}).field("warmup", &warmup).then(func(n *doc.Node) {
		s.Run.Warmup, s.autoWarmup = warmup, nil
		if warmup == auto {
			s.Run.Warmup, s.autoWarmup = 0, &n.Pos
		}
	})
}

// SettleWarmup replaces a warm-up of `auto` by the time that needed returns. It leaves any other alone.
// Where that would leave less than half of the duration to measure, the run gets longer.
func (s *Scenario) SettleWarmup(needed func() (time.Duration, error)) error {
	if s.autoWarmup == nil {
		return nil
	}
	warmup, err := needed()
	measured := s.Run.Duration / 2
	if err == nil && warmup > maxDuration-measured {
		err = fmt.Errorf("the caches need more than %.0f hours to settle; give them warm: true, or raise the arrival rates", maxDuration.Hours())
	}
	if err != nil {
		return newInputError(doc.Errorf(*s.autoWarmup, "warmup cannot be auto here, because %v", err))
	}
	s.Run.Warmup, s.autoWarmup = warmup, nil
	if warmup > measured {
		s.Run.Duration = warmup + measured
		s.fillSample()
		s.Notes = append(s.Notes, fmt.Sprintf("the caches need a warm-up of %s, so the run lasts %s, which leaves half of run.duration to measure",
			formatDuration(warmup), formatDuration(s.Run.Duration)))
	}
	return nil
}
