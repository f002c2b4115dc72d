//go:build linux

package lab

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/emu/internal/netdev"
	"github.com/ccnemu/ccnemu/emu/internal/plan"
	"github.com/ccnemu/ccnemu/nodes/daemon"
	"github.com/ccnemu/ccnemu/topo"
)

// A lab's present state is its saved scenario, changed by the entries of its
// journal. A run and commands such as `link` both write there, under a lock, so
// each sees what the other did. The first line names the run, and changes with the scenario.
type journal struct {
	run    string
	read   int // entries applied to Lab.network
	byHand []handEvent
}

type journalEntry struct {
	At daemon.Instant
	// A step of the scenario or a rerouting; a file that was put; or else a command's words.
	Copy              *plan.Copy `json:",omitempty"`
	Step              *plan.Step `json:",omitempty"`
	Subject, Settings []string   `json:",omitempty"`
}

type handEvent struct {
	at    daemon.Instant
	event topo.Event
}

// restartJournal makes s the lab's scenario, with nothing changed yet.
func (l *Lab) restartJournal(s *topo.Scenario) error {
	l.journal = journal{run: newID()}
	// Other commands need the network, and would only be slowed by its workload.
	network := *s
	network.Consumers, network.Expect = slices.Clone(s.Consumers), nil
	for i := range network.Consumers {
		c := &network.Consumers[i]
		*c = topo.Consumer{At: c.At, Catalog: c.Catalog, Control: c.Control, Downloads: []topo.Download{{Item: 1}}}
	}
	// The journal is locked, so it is rewritten in place.
	return errors.Join(l.folder.write(scenarioFile, network.YAML()), os.WriteFile(l.folder.file(journalFile), []byte(l.journal.run+"\n"), 0))
}

// withJournal calls f with the journal locked and l.network up to date.
func (l *Lab) withJournal(f func() error) error {
	held, err := lock(l.folder.file(journalFile), unix.LOCK_EX)
	if err != nil {
		return fmt.Errorf("lab %s has been removed: %w", l.name, err)
	}
	defer held.Close()
	data, err := os.ReadFile(l.folder.file(journalFile))
	if err != nil {
		return err
	}
	lines := bytes.Split(bytes.TrimSpace(data), []byte{'\n'})
	if run := string(lines[0]); run != l.journal.run || l.network == nil {
		s, err := topo.LoadSaved(l.folder.file(scenarioFile))
		if err != nil {
			return err
		}
		l.network, l.journal = plan.New(s), journal{run: run}
	}
	for _, line := range lines[1+l.journal.read:] {
		var e journalEntry
		if err := json.Unmarshal(line, &e); err != nil {
			return fmt.Errorf("read the journal of lab %s: %w", l.name, err)
		}
		if _, err := l.take(e); err != nil {
			return err
		}
	}
	return f()
}

// take applies an entry to l.network alone.
func (l *Lab) take(e journalEntry) (change plan.Change, err error) {
	switch {
	case e.Step != nil:
		change = l.network.Take(*e.Step)
	case e.Copy != nil:
		change = l.network.Publish(*e.Copy)
	default:
		event, err := l.Scenario().ParseEvent(l.network.State, e.Subject, e.Settings)
		if err != nil {
			return change, err
		}
		change = l.network.Apply(event)
		l.journal.byHand = append(l.journal.byHand, handEvent{e.At, event})
	}
	l.journal.read++
	return change, nil
}

// enact makes an entry happen, in the kernel and the nodes too. The journal must be locked.
func (l *Lab) enact(ctx context.Context, e journalEntry) (plan.Change, error) {
	e.At = daemon.Now()
	before := slices.Clone(l.network.State.Dir)
	change, err := l.take(e)
	if err != nil {
		return change, err
	}
	for _, p := range change.Ports {
		err = errors.Join(err, l.changePort(ctx, p, before[p].Rate != l.network.State.Dir[p].Rate))
	}
	for _, id := range change.Nodes {
		err = errors.Join(err, l.ask(id, func(c *daemon.Client) error { return c.Set(ctx, l.network.Setting(id)) }))
	}
	for _, id := range change.Switched {
		err = errors.Join(err, l.switchProgram(ctx, id))
	}
	return change, errors.Join(err, l.appendToJournal(e))
}

func (l *Lab) appendToJournal(e journalEntry) error {
	f, err := os.OpenFile(l.folder.file(journalFile), os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return errors.Join(json.NewEncoder(f).Encode(e), f.Close())
}

func (l *Lab) rerouteIP(ctx context.Context) error {
	addresses := l.addresses()
	routes := addresses.Routes()
	return l.eachNode(ctx, func(id topo.NodeID) error {
		return l.inside(id, func() error { return netdev.SetRoutes(l.kernelRoutes(routes[id], addresses)) })
	})
}

// Change changes a node, or the link between two, by hand. Settings are written
// as key=value, with the keys of an event's set. If the scenario reroutes, Change
// waits until that is done. It returns the change in words.
func (l *Lab) Change(ctx context.Context, subject, settings []string) (string, error) {
	var change plan.Change
	var words string
	err := l.withJournal(func() (err error) {
		if change, err = l.enact(ctx, journalEntry{Subject: subject, Settings: settings}); err == nil {
			words = l.Scenario().Describe(l.journal.byHand[len(l.journal.byHand)-1].event)
		}
		return err
	})
	if err != nil || !change.Topology || l.Scenario().Reroute == topo.Never {
		return words, err
	}
	if sleep(ctx, l.wall(l.Scenario().Reroute)) != nil { // reroute now, or nobody ever will
		ctx = context.WithoutCancel(ctx)
	}
	return words, l.withJournal(func() error {
		_, err := l.enact(ctx, journalEntry{Step: &plan.Step{Reroute: true}})
		return errors.Join(err, l.rerouteIP(ctx))
	})
}
