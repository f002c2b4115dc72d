package topo

import (
	"bytes"
	"slices"
	"testing"
)

func TestTheProtocolIsCCNxUnlessItIsGiven(t *testing.T) {
	ccnx, ndn := mustParse(t, line), mustParse(t, line, "protocol=NDN", "catalogs.0.prefix=ndn:/video")
	if ccnx.Protocol != CCNx || ccnx.Port() != 9695 || ndn.Protocol != NDN || ndn.Port() != 6363 {
		t.Errorf("%s at %d, and %s at %d", ccnx.Protocol, ccnx.Port(), ndn.Protocol, ndn.Port())
	}
	if again := mustParse(t, string(ndn.YAML())); again.Protocol != NDN || !bytes.Equal(again.JSON(), ndn.JSON()) {
		t.Errorf("wrote\n%s\nand read\n%s", ndn.YAML(), again.YAML())
	}
}

func TestNDNRefusesWhatItWouldIgnore(t *testing.T) {
	for override, cure := range map[string]string{
		"protocol=ip":                  "ndn",
		"chunking=cicn":                "chunking is CCNx's",
		"catalogs.0.validation=crc32c": "remove validation",
		"catalogs.0.packet_size=120B":  "packet_size",
	} {
		_, err := Parse("t.yaml", []byte(line), "protocol=ndn", override)
		wantError(t, err, cure)
	}
	_, err := Parse("t.yaml", []byte("protocol: ndn\nnodes: [a]\ncatalogs: [{prefix: /localhop/a, at: a}]\n"))
	wantError(t, err, "t.yaml:3", "choose another prefix")
}

func TestNDNNotesWhatOnlyApplicationsWouldMeet(t *testing.T) {
	s := mustParse(t, line, "protocol=ndn", "catalogs.0.packet_size=10kB", "nodes.edge.strategy={/chat: multicast}")
	wantNotes(t, s.Notes, "only ccnemu's own nodes and consumers take those of /video", "no catalog lies under /chat")
}

func TestAMiniNDNFileRunsUnderNDN(t *testing.T) {
	s, err := Load("../examples/ndn/campus.conf", "protocol=ndn")
	if err != nil {
		t.Fatal(err)
	}
	if s.Protocol != NDN || len(s.Nodes) != 5 || len(s.Consumers) == 0 {
		t.Errorf("%s", s.YAML())
	}
}

func TestOnlyACommandsEventMayNameSeveralNodes(t *testing.T) {
	s := mustParse(t, line, "events=[{at: 2s, node: repo, command: late}, {at: 1s, node: [edge, user], command: early, for: 3s}]")
	for _, s := range []*Scenario{s, mustParse(t, string(s.YAML()))} {
		var at []string
		for _, e := range s.Events {
			at = append(at, e.At.String()+" "+s.Nodes[e.Node()].Name+" "+e.For.String())
		}
		if want := []string{"1s edge 3s", "1s user 3s", "2s repo 0s"}; !slices.Equal(at, want) {
			t.Errorf("the commands run at %q", at)
		}
	}
	_, err := Parse("t.yaml", []byte(line), "events=[{at: 1s, node: all, set: {state: down}}]")
	wantError(t, err, "only a command can run at several")
}
