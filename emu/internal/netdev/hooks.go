//go:build linux

package netdev

import (
	"fmt"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

// The interfaces of a namespace share two filter blocks, one for each direction. The kernel keeps all
// blocks of the host in one list, and searches it for each new one, so their number must stay small.
//
// TCX has no such list, but is missing before Linux 6.6, and waits for an RCU grace period at each interface.
const (
	ingressBlock = 1
	egressBlock  = 2
)

const hookHandle = 0xFFFF0000

// The attributes TCA_INGRESS_BLOCK and TCA_EGRESS_BLOCK.
const ingressBlockAttribute, egressBlockAttribute = 13, 14

// Hook sends an interface's frames through the namespace's programs, both ways.
func Hook(i Index) error {
	return addHooks(i, "clsact", nl.NewRtAttr(egressBlockAttribute, nl.Uint32Attr(egressBlock)))
}

// HookIngress is Hook for the frames that arrive alone.
func HookIngress(i Index) error { return addHooks(i, "ingress") }

// HookLoopback is HookIngress for lo. It comes after the namespace's last Hook.
//
// When any interface lets go of a shared block, the kernel takes that block off its list, which only
// serves cards that offload filters. So lo first takes the egress block, and lets it go again.
func HookLoopback() error {
	if err := Hook(Loopback); err != nil {
		return err
	}
	if err := tcRequest(unix.RTM_DELQDISC, 0, Loopback, netlink.HANDLE_CLSACT, hookHandle, "clsact"); err != nil {
		return fmt.Errorf("remove the qdisc clsact from lo: %w", err)
	}
	return HookIngress(Loopback)
}

func addHooks(i Index, kind string, attributes ...*nl.RtAttr) error {
	attributes = append(attributes, nl.NewRtAttr(ingressBlockAttribute, nl.Uint32Attr(ingressBlock)))
	err := tcRequest(unix.RTM_NEWQDISC, unix.NLM_F_CREATE|unix.NLM_F_EXCL, i, netlink.HANDLE_CLSACT, hookHandle, kind, attributes...)
	if err != nil {
		return fmt.Errorf("add the qdisc %s to interface %d: %w", kind, i, err)
	}
	return nil
}

// Attach gives the namespace its eBPF programs, by descriptor. Some interface must have had Hook.
func Attach(ingress, egress int) error {
	// For a filter, this index says that its parent is a block.
	const inBlock Index = -1
	const handle, priority = 1, 1
	for block, program := range map[uint32]int{ingressBlock: ingress, egressBlock: egress} {
		err := netlink.FilterAdd(&netlink.BpfFilter{
			FilterAttrs: netlink.FilterAttrs{LinkIndex: int(inBlock), Parent: block, Handle: handle, Priority: priority, Protocol: unix.ETH_P_ALL},
			Fd:          program, Name: "ccnemu", DirectAction: true,
		})
		if err != nil {
			return fmt.Errorf("attach eBPF: %w", err)
		}
	}
	return nil
}
