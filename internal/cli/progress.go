package cli

import (
	"cmp"
	"fmt"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/ccnemu/ccnemu/experiments"
	"github.com/ccnemu/ccnemu/internal/text"
	"github.com/ccnemu/ccnemu/topo"
)

// progressBar shows a run on standard error: as a bar on a terminal, and otherwise as an occasional line.
//
// The libraries for this link in net/http, which every node's process would then initialise.
type progressBar struct {
	began, shown time.Time
	drawn        bool
}

const (
	eraseLine       = "\r\x1b[K"
	unknownFraction = -1.0
)

func (p *progressBar) update(progress experiments.Progress) {
	p.show(progress.Fraction, fmt.Sprintf("at %.0f s, %s done", progress.At.Seconds(), text.Count(progress.Finished, "download")))
}

func (p *progressBar) show(fraction float64, state string) {
	const cells, barEvery, lineEvery, usualWidth = 25, 200 * time.Millisecond, 10 * time.Second, 80
	if p.began.IsZero() {
		p.began, p.shown = time.Now(), time.Now()
	}
	if time.Since(p.shown) < barEvery {
		return
	}
	if fraction > 0 && fraction < 1 {
		state += fmt.Sprintf(", %s left", time.Duration(float64(time.Since(p.began))*(1-fraction)/fraction).Round(time.Second))
	}
	if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil {
		line := state
		if fraction >= 0 {
			line = fmt.Sprintf("%3.0f%% [%-*s] %s", 100*fraction, cells, strings.Repeat("=", int(cells*min(1, fraction))), state)
		}
		fmt.Fprintf(os.Stderr, "%s%.*s", eraseLine, cmp.Or(width, usualWidth)-1, line)
		p.shown, p.drawn = time.Now(), true
	} else if time.Since(p.shown) >= lineEvery {
		if fraction >= 0 {
			state = fmt.Sprintf("%3.0f%%, %s", 100*fraction, state)
		}
		fmt.Fprintln(os.Stderr, state)
		p.shown = time.Now()
	}
}

// say prints a line above the bar.
func (p *progressBar) say(line string) {
	if p.drawn {
		line = eraseLine + line
	}
	fmt.Fprintln(os.Stderr, line)
}

func (p *progressBar) clear() {
	if p.drawn {
		fmt.Fprint(os.Stderr, eraseLine)
	}
	*p = progressBar{}
}

// transferred shows a transfer, whose size is zero if it is not known.
func (p *progressBar) transferred(done, size topo.Bytes) {
	if size == 0 {
		p.show(unknownFraction, text.Size(float64(done)))
	} else {
		p.show(float64(done)/float64(size), text.Size(float64(done))+" of "+text.Size(float64(size)))
	}
}
