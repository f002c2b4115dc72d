package main

import (
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/ccnemu/ccnemu/experiments"
	"github.com/ccnemu/ccnemu/internal/text"
)

// progressBar shows a run on standard error: as a bar on a terminal, and otherwise as an occasional line.
type progressBar struct {
	bar   *progressbar.ProgressBar
	shown time.Time
}

func (p *progressBar) update(progress experiments.Progress) {
	const steps, barEvery, lineEvery = 1000, 200 * time.Millisecond, 10 * time.Second
	if p.shown.IsZero() {
		p.shown = time.Now()
		if term.IsTerminal(int(os.Stderr.Fd())) {
			p.bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetWidth(25),
				progressbar.OptionClearOnFinish(), progressbar.OptionShowDescriptionAtLineEnd())
		}
	}
	if since := time.Since(p.shown); since < barEvery || p.bar == nil && since < lineEvery {
		return
	}
	p.shown = time.Now()
	state := fmt.Sprintf("at %.0f s, %s done", progress.At.Seconds(), text.Count(progress.Finished, "download"))
	if p.bar == nil {
		fmt.Fprintf(os.Stderr, "%3.0f%%, %s\n", 100*progress.Fraction, state)
		return
	}
	p.bar.Describe(state)
	_ = p.bar.Set(min(int(steps*progress.Fraction), steps-1)) // a bar that cannot be drawn is no failure
}

func (p *progressBar) clear() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
	*p = progressBar{}
}
