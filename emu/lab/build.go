//go:build linux

package lab

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/ccnemu/ccnemu/bpf"
	"github.com/ccnemu/ccnemu/emu/internal/netdev"
	"github.com/ccnemu/ccnemu/emu/internal/netns"
	"github.com/ccnemu/ccnemu/emu/internal/plan"
	"github.com/ccnemu/ccnemu/internal/sudo"
	"github.com/ccnemu/ccnemu/internal/text"
	"github.com/ccnemu/ccnemu/nodes/daemon"
	"github.com/ccnemu/ccnemu/topo"
)

// Options says what kind of lab to build.
type Options struct {
	Name string // equal to its own text.Slug; a private lab needs none
	// Private ties the nodes to the calling process: they exit when it does.
	Private bool
	Scheduling
}

// Up builds a lab, and returns when every node forwards. If it fails or ctx
// ends, it removes what it has built.
func Up(ctx context.Context, s *topo.Scenario, o Options) (*Lab, error) {
	if err := Check(s); err != nil {
		return nil, err
	}
	l := &Lab{network: plan.New(s), record: &record{Layout: layout, ID: newID(), Owner: sudo.Caller(), Created: time.Now()}}
	if err := l.claim(o); err != nil {
		return nil, err
	}
	if err := l.build(ctx, o); err != nil {
		return nil, errors.Join(err, l.Remove())
	}
	return l, nil
}

// claim names a private lab after its scenario and this process, which may have several or follow a dead one of its number.
func (l *Lab) claim(o Options) (err error) {
	base := text.Slug(fmt.Sprintf("%.32s-%d", text.Slug(l.Scenario().Name), os.Getpid()))
	l.name = o.Name
	if o.Private && o.Name == "" {
		l.name = base
	} else if o.Name != text.Slug(o.Name) {
		return fmt.Errorf("a lab's name is short, and has only letters, digits, - and _; use %s", text.Slug(o.Name))
	}
	for n := 2; ; l.name, n = fmt.Sprint(base, "-", n), n+1 {
		l.folder = folderOf(l.name)
		if l.occupancy, err = l.folder.claim(l.record); !errors.Is(err, fs.ErrExist) {
			return err
		} else if o.Name != "" {
			break
		}
	}
	switch other := describe(l.name); {
	case other.Owner != sudo.Caller():
		return fmt.Errorf("%s has a lab named %s already; choose another --name", sudo.Name(other.Owner), l.name)
	case other.Phase == Starting:
		return fmt.Errorf("a lab named %s is starting already; wait for it, or choose another --name", l.name)
	}
	return fmt.Errorf("there is a lab named %s already; remove it with `ccnemu down %[1]s`, run in it with `ccnemu run --lab %[1]s`, or choose another --name", l.name)
}

func (l *Lab) build(ctx context.Context, o Options) error {
	s := l.Scenario()
	l.record.Blocks = plan.Blocks(s)
	addresses := l.addresses()
	if err := l.writeState(addresses); err != nil {
		return err
	}
	if err := l.loadPrograms(); err != nil {
		return err
	}
	err := l.eachNode(ctx, func(id topo.NodeID) error { return l.record.Namespaces[id].Create(netdev.PrepareNamespace) })
	if err != nil {
		return err
	}
	start, closeFiles, err := l.nodeStarter(o.Private)
	if err != nil {
		return err
	}
	defer closeFiles()
	routes := addresses.Routes()
	// Each step needs the one before it done at both ends of a link. A qdisc that is
	// added to a link with a carrier works at once; otherwise the kernel activates it later.
	for _, step := range []func(topo.NodeID) error{
		l.addVeths,
		func(id topo.NodeID) error { return l.raiseInterfaces(id, addresses) },
		func(id topo.NodeID) error {
			return errors.Join(l.addQueues(id), l.routeIP(id, routes[id], addresses), start(id))
		},
	} {
		if err := l.eachNode(ctx, func(id topo.NodeID) error { return l.inside(id, func() error { return step(id) }) }); err != nil {
			return err
		}
	}
	err = l.askAll(ctx, func(id topo.NodeID, c *daemon.Client) error {
		if err := c.Wire(ctx, l.wiring(id, addresses)); err != nil {
			return err
		}
		if err := l.addTap(ctx, id, c); err != nil {
			return err
		}
		if err := l.configure(ctx, id, c); err != nil {
			return err
		}
		return o.apply(l.children[id].Pid, id, len(s.Nodes))
	})
	for p := topo.PortID(0); p < s.NumPorts() && err == nil; p++ {
		err = l.setPort(p)
	}
	if err != nil {
		return err
	}
	if err := l.startPrograms(ctx); err != nil {
		return err
	}
	l.record.Ready = true
	return l.folder.save(l.record)
}

// configure replaces a node by a fresh one for the lab's scenario.
func (l *Lab) configure(ctx context.Context, id topo.NodeID, c *daemon.Client) error {
	s, config := l.Scenario(), l.network.Config(id)
	if !slices.ContainsFunc(s.Nodes, func(n topo.Node) bool { return n.External != 0 }) {
		config.DateZero = time.Duration(l.record.Created.Truncate(time.Second).UnixNano())
	}
	return c.Configure(ctx, config, s.Run.Speed)
}

// writeState names what will be built. It takes no name that someone else has.
func (l *Lab) writeState(addresses *plan.Addressing) error {
	s := l.Scenario()
	r := l.record
	r.Links, r.MTU, r.Hosts = len(s.Links), l.network.MTU, hostNames(s)
	for _, host := range r.Hosts {
		name := netns.Name("ccnemu." + l.name + "." + host)
		if name.Exists() {
			return fmt.Errorf("a network namespace named %s exists and belongs to no lab; choose another --name", name)
		}
		r.Namespaces = append(r.Namespaces, name)
	}
	if err := l.folder.save(r); err != nil {
		return err
	}
	if err := l.folder.write(hostsFile, l.hostsText(addresses)); err != nil {
		return err
	}
	if err := l.folder.write(journalFile, nil); err != nil {
		return err
	}
	return l.restartJournal(s)
}

func (l *Lab) loadPrograms() (err error) {
	s, fair := l.Scenario(), false
	for p := range s.NumPorts() {
		fair = fair || s.Direction(p).Queue.Kind == topo.Fair
	}
	if l.links, err = bpf.Load(bpf.Port(s.NumPorts()), fair); err != nil {
		return fmt.Errorf("%w; `ccnemu doctor` tells what this host lacks", err)
	}
	l.record.BPF, err = l.links.Handle()
	return err
}

// eachNode calls f for every node, on all cores.
func (l *Lab) eachNode(ctx context.Context, f func(topo.NodeID) error) error {
	const mostUseful = 8 // netlink requests take one lock in the kernel
	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(min(2*runtime.GOMAXPROCS(0), mostUseful))
	for id, n := range l.Scenario().Nodes {
		g.Go(func() error {
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
			if err := f(topo.NodeID(id)); err != nil {
				return fmt.Errorf("node %q: %w", n.Name, err)
			}
			return nil
		})
	}
	return g.Wait()
}

func (l *Lab) inside(id topo.NodeID, f func() error) error { return l.record.Namespaces[id].Do(f) }

// nodeStarter returns a function that starts a node in the calling thread's namespace.
func (l *Lab) nodeStarter(private bool) (start func(topo.NodeID) error, closeFiles func(), err error) {
	l.children = map[topo.NodeID]*os.Process{}
	options := daemon.Options{Env: []string{l.record.mark()}}
	if options.Log, err = os.OpenFile(l.folder.file(logFile), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600); err != nil {
		return nil, nil, err
	}
	closeFiles = func() {
		options.Log.Close()
		options.Lifeline.Close()
	}
	if private {
		if options.Lifeline, l.lifeline, err = os.Pipe(); err != nil {
			closeFiles()
			return nil, nil, err
		}
	}
	return func(id topo.NodeID) error {
		o := options
		o.Socket, o.Labels = l.folder.socket(id), []string{l.name, l.Scenario().Nodes[id].Name}
		process, err := daemon.Start(o)
		if err == nil {
			l.mu.Lock()
			l.children[id] = process
			l.mu.Unlock()
		}
		return err
	}, closeFiles, nil
}
