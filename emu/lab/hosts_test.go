//go:build linux

package lab

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ccnemu/ccnemu/emu/internal/plan"
	"github.com/ccnemu/ccnemu/topo"
)

func TestNoNameResolvesToAnotherNode(t *testing.T) {
	long := strings.Repeat("long-", 9) + "na"
	names := []string{long + "-1", long + "-2", long, "A", "a", "a-4", "b c", "b-c", "b.c", "7", "n7", "eth0.n7", "plain"}
	var links []string
	for _, name := range names[1:] {
		links = append(links, fmt.Sprintf("{ends: [%q, %q]}", names[0], name))
	}
	s, err := topo.Parse("t.yaml", fmt.Appendf(nil, "nodes: [\"%s\"]\nlinks: [%s]", strings.Join(names, `", "`), strings.Join(links, ", ")))
	if err != nil {
		t.Fatal(err)
	}
	l := &Lab{network: plan.New(s), record: &record{Hosts: hostNames(s), Blocks: plan.Blocks(s)}}
	resolved := map[string]string{}
	for line := range strings.Lines(strings.ToLower(string(l.hostsText(l.addresses())))) {
		words := strings.Fields(line)
		for _, name := range words[1:] {
			if resolved[name] != "" {
				t.Errorf("%s is listed twice", name)
			}
			resolved[name] = words[0]
		}
	}
	unusable := map[string]bool{"A": true, "a": true, "b c": true, "7": true}
	for id, name := range names {
		own := l.addresses().Node(topo.NodeID(id)).String()
		want := own
		if unusable[name] {
			want = ""
		}
		if byName, byHost := resolved[strings.ToLower(name)], resolved[strings.ToLower(l.record.Hosts[id])]; byName != want || byHost != own {
			t.Errorf("%s is %s, but resolves to %q, and as %s to %q", name, own, byName, l.record.Hosts[id], byHost)
		}
	}
}
