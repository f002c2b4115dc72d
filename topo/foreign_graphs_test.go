package topo

import (
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

func wordLinks(s *Scenario) string {
	var all []string
	for _, l := range s.Links {
		d := l.Dir[0]
		words := fmt.Sprintf("%s-%s %s %s", s.Nodes[l.Ends[0]].Name, s.Nodes[l.Ends[1]].Name, d.Rate, formatDuration(d.Delay))
		if d.Jitter > 0 || d.Loss > 0 {
			words += fmt.Sprintf(" ±%s %s", formatDuration(d.Jitter), formatPercent(d.Loss))
		}
		all = append(all, words)
	}
	return strings.Join(all, ", ")
}

func graphML(keys, body string) string {
	return "<graphml>\n" + keys + "\n<graph edgedefault=\"undirected\">\n" + body + "\n</graph></graphml>\n"
}

const (
	twoNodes    = `<node id="p"/><node id="q"/>`
	bareNumbers = "rate_unit: Mbit, delay_unit: ms, loss_unit: fraction"
)

// graphFiles has a file, options for it, its links, and words of a note.
var graphFiles = []struct{ text, options, links, note string }{
	{"source\ttarget\trate_mbps\tdelay_ms\np\tq\t2,000\t0.5\n", "", "p-q 2Gbit 500us", `"rate_mbps"`},
	{"source\ttarget\trate_mbps\tdelay_ms\np\tq\t2,125\t0,5\n", "", "p-q 2.125Mbit 500us", ""},
	{"Router A,Router B,Capacity,Owner\np,q,3Mbit,x\n", "", "p-q 3Mbit 1ms", `ignored "owner"`},
	{"city1,city2\np,q\n", "", "p-q 100Mbit 1ms", ""},
	{"site1,site2\nsite2,site3\n", "", "site1-site2 100Mbit 1ms, site2-site3 100Mbit 1ms", "first row is read as a link"},
	{"from,to,bw,delay,loss\np,q,3,4,0.02\n", bareNumbers, "p-q 3Mbit 4ms ±0s 2%", ""},
	{"router\np P 1 1\nq Q 2 2\nlink\n# from to capacity(kbps) metric\np q 2480000 1\n", "", "p-q 2.48Gbit 1ms", "read in kbit"},
	{"router\np P 1 1\nq Q 2 2\nlink\np q 2480000 1\n", "", "p-q 2.48Mbit 1ms", "rate_unit"},
	{`graph [ node [ id 0 label "p" lon 5 lat 5 ] node [ id 1 label "q" lon 9 lat 5 ] node [ id 2 label "r" lon 9 lat 305 ]
edge [ source 0 target 1 ] edge [ source 1 target 2 dist 300 ] ]`, "", "p-q 100Mbit 1ms, q-r 100Mbit 1.5ms", "not geographic"},
	{`graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 LinkSpeed "622" LinkSpeedUnits "M" ]
edge [ source 0 target 1 LinkLabel "34 Mbps E3" ] edge [ source 0 target 1 LinkLabel "<10 Gbps" ] ]`, "", "0-1 622Mbit 1ms, 0-1 34Mbit 1ms, 0-1 100Mbit 1ms", "without a rate"},
	{graphML(`<key id="a" for="edge" attr.name="Latency (ms)"><default>8</default></key><key id="b" attr.name="loss"/><key id="c" attr.name="jitter"/>`,
		twoNodes+`<edge source="p" target="q"><data key="b">2%</data><data key="c">3ms</data></edge><edge source="p" target="q"><data key="a">6</data></edge>`),
		"", "p-q 100Mbit 8ms ±3ms 2%, p-q 100Mbit 6ms", ""},
	{graphML(`<key id="a" attr.name="LinkDelay"/>`, twoNodes+`<edge source="p" target="q"><data key="a">9</data></edge>`), "", "p-q 100Mbit 1ms", `"linkdelay" is ignored`},
	{graphML(`<key id="a" attr.name="LinkDelay"/>`, twoNodes+`<edge source="p" target="q"><data key="a">9</data></edge>`), bareNumbers, "p-q 100Mbit 9ms", ""},
	{graphML("", `<node id="n0"><data key="g"><y:ShapeNode><y:NodeLabel>p<y:LabelModel><y:Smart/></y:LabelModel></y:NodeLabel></y:ShapeNode></data></node>
<node id="n1"/><edge source="n0" target="n1"><data key="e"><y:EdgeLabel>1 Gbps</y:EdgeLabel></data></edge>`), "", "p-n1 1Gbit 1ms", ""},
	{"Topology: ( 2 Nodes, 1 Edges )\nNodes: ( 2 )\n0 1 1 1 1 -1 RT_NODE\n1 2 2 1 1 -1 RT_NODE\nEdges: ( 1 )\n0 0 1 1.4 2 3.1E-5 -1 -1 E_RT U\n", "", "0-1 1kbit 2ms", "raised to 1kbit"},
	{`{"directed": true, "graph": {"x": [1]}, "nodes": [{"id": 4, "name": "p", "pos": [1, 2]}, {"id": [0, 1], "name": "q"}],
"edges": [{"source": 4, "target": [0,1], "capacity": 7, "dist": 100, "colour": null}, {"source": [0, 1], "target": 4}]}`, bareNumbers, "p-q 7Mbit 500us", `"capacity", "dist"`},
	{`{"nodes": [{"name": "p"}, {"name": "q"}], "links": [{"source": 1, "target": 0, "value": 3}]}`, "", "q-p 100Mbit 1ms", `ignored the links' attributes "value"`},
	{"p q {'path': (1, 2), 'note': 'a, b: c', 'delay': np.float64(2.5), 'rate': '4Mbit'}\nq r {}\n", bareNumbers, "p-q 4Mbit 2.5ms, q-r 100Mbit 1ms", `ignored "note", "path"`},
	{"# pairs\np q\nq r\n", "", "p-q 100Mbit 1ms, q-r 100Mbit 1ms", ""},
	{"// drawn\nstrict graph net {\n edge [delay=\"3ms\"]\n p -- {q \"r s\"} [label=\"10 Mbps\", weight=9]\n q -- p\n}\n", "", "p-q 10Mbit 3ms, p-r s 10Mbit 3ms", "weight in the drawing"},
	{"3 2\n0 5 5\n1 6 9\n2 8 2\n0 2 4\n1 2 7\n", "", "0-2 100Mbit 1ms, 1-2 100Mbit 1ms", "Inet"},
	{"# serial 2\n64496|64497|-1|bgp\n64497|64498|0|bgp\n", "", "64496-64497 100Mbit 1ms, 64497-64498 100Mbit 1ms", "CAIDA"},
}

func TestGraphFilesGiveOneNetworkDirectlyAndAsATopology(t *testing.T) {
	for _, file := range graphFiles {
		for how, data := range savedForms(file.text) {
			folder := t.TempDir()
			path := write(t, filepath.Join(folder, "net"), string(data))
			s, err := Load(write(t, filepath.Join(folder, "s.yaml"), "topology: {file: net, "+file.options+"}"))
			if err != nil || wordLinks(s) != file.links {
				t.Fatalf("%s\nwith %s: %v", file.text, how, describeOutcome(s, err))
			}
			if file.note != "" {
				wantNotes(t, s.Notes, file.note)
			}
			if file.options == "" && !reflect.DeepEqual(mustLoad(t, path).Links, s.Links) {
				t.Errorf("%s\nhas other links by itself", file.text)
			}
		}
	}
}

func describeOutcome(s *Scenario, err error) string {
	if err != nil {
		return err.Error()
	}
	return wordLinks(s)
}

func TestFilesThatCannotBeReadAreNamedForWhatTheyAre(t *testing.T) {
	for text, want := range map[string][]string{
		"source,target,rate_MBps\np,q,5\n":                                    {"net:2", "40Mbit"},
		"source\ttarget\trate_mbps\np\tq\t2,000\n":                            {"net:2", "2000 or 2.000"},
		"source;target;rate_mbps;delay_ms\np;q;1.200;2,5\n":                   {"net:2", "decimal commas"},
		"<?xml version=\"1.0\"?>\n<gexf><graph/></gexf>":                      {"GEXF", "GraphML"},
		"name: x\ntopology:\n  links:\n    - endpoints: [\"p:e1\", \"q:e1\"]": {"containerlab", "--dot"},
		"/* mine */\n{\"nodes\": [\"p\"]}":                                    {"JSON has no comments"},
		"[links]\np:q delay=2ms\n":                                            {"Mini-NDN", "[nodes]"},
		"graph {\n p -- ;\n}":                                                 {"net:2", "DOT"},
		"{\"directed\": false,\n\"nodes\": [{\"id\": 1}],\n\"links\": [\n{\"source\": 1, \"target\": 2}]}": {"net:4", `"2" is not declared`},
	} {
		_, err := Load(write(t, filepath.Join(t.TempDir(), "net"), text))
		wantError(t, err, want...)
	}
}

func TestAScenarioIsNotTakenForAnotherFormat(t *testing.T) {
	for _, text := range []string{
		`{"nodes": {"source": {}, "target": {}}, "links": [{"ends": ["source", "target"]}]}`,
		"topology:\n  kind: line\n  nodes: 1\nnodes:\n  endpoints: {}\nlinks: [{ends: [n0, endpoints]}]",
	} {
		if s := mustParse(t, text); len(s.Consumers) > 0 || len(s.Links) != 1 {
			t.Errorf("%s has %s", text, wordLinks(s))
		}
	}
}

func TestAScenarioAsATopologyKeepsAllOfItsLinks(t *testing.T) {
	folder := t.TempDir()
	write(t, filepath.Join(folder, "lte.down"), linkTraces[0])
	inner := mustLoad(t, write(t, filepath.Join(folder, "inner.yaml"), `
nodes: {a: {position: [1, 2]}, b: {}}
links:
  - {name: lte, ends: [a, b], loss: {rate: 1%, burst: 3}, trace: lte.down, reverse: {trace: none}}
  - {ends: [a, b], reverse: {queue: {kind: codel, target: 9ms}}}
`))
	outer := mustLoad(t, write(t, filepath.Join(folder, "outer.yaml"), "name: inner\ntopology: {file: inner.yaml}"))
	if got, want := string(outer.YAML()), string(inner.YAML()); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
