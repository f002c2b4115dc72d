//go:build linux

package face

import (
	"os"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

func TestPollerWaitsForItsDeadlineOrADescriptorOnOldAndNewKernels(t *testing.T) {
	for _, coarse := range []bool{false, true} {
		p, err := NewPoller()
		if err != nil {
			t.Fatal(err)
		}
		defer unix.Close(p.fd)
		p.coarse = p.coarse || coarse
		from, to, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		defer from.Close()
		if err := p.Add(int32(from.Fd())); err != nil {
			t.Fatal(err)
		}
		deadline := Now() + Instant(5*time.Millisecond)
		if events, err := p.Wait(deadline); err != nil || len(events) > 0 || Now() < deadline {
			t.Errorf("%d ns before its deadline, it returned %v, %v", deadline-Now(), events, err)
		}
		to.Close()
		if events, err := p.Wait(Never); err != nil || len(events) != 1 || events[0].Fd != int32(from.Fd()) {
			t.Errorf("got %v, %v", events, err)
		}
	}
}
