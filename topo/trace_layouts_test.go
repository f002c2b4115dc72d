package topo

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// wordRequests writes each as seconds:item, with its size after a slash if it has one.
func wordRequests(c *Consumer) string {
	var all []string
	for r := range c.Requests() {
		all = append(all, strings.TrimSuffix(fmt.Sprintf("%g:%d/%d", r.Start.Seconds(), r.Item, r.Size), "/0"))
	}
	return strings.Join(all, " ")
}

func mustLoadTrace(t *testing.T, trace string, options ...string) *Scenario {
	t.Helper()
	s, err := loadTrace(t, trace, options...)
	if err != nil {
		t.Fatalf("%q with %q: %v", trace, options, err)
	}
	return s
}

// saved returns the scenario that a results folder keeps.
func saved(t *testing.T, s *Scenario) *Scenario {
	t.Helper()
	folder := t.TempDir()
	for name, content := range s.Files("kept.yaml") {
		write(t, filepath.Join(folder, name), string(content))
	}
	return mustLoad(t, filepath.Join(folder, "kept.yaml"))
}

// sizedTraces all give wantSized.
var sizedTraces = []string{
	"time,id,size\n0,2,5000\n1,1,300\n3,1,300\n",
	"0,2,5000\n1,1,300\n3,1,300\n",
	"time;name;size_kb\n0;b;5\n1;a;0.3\n3;a;0.3\n",
	"40 2 5000 9\n41 1 300 9\n43 1 300 9\n",
	"# time, object, size, next_access_vtime\n0, 9000000000000000002, 5000, -1\n1, 9000000000000000001, 300, 3\n3, 9000000000000000001, 300, -1\n",
	"relative_unix\thashed_host_path_query\tresponse_size\ttime_firstbyte\n0\t-88\t5000\t0.1\n1\t-77\t300\t0.1\n3\t-77\t300\t0.1\n",
	"1800000000.500  12 198.51.100.4 TCP_MISS/200 5000 GET http://b.test/ - DIRECT/b text/html\n" +
		"1800000001.000  12 198.51.100.4 TCP_TUNNEL/200 77 CONNECT c.test:443 - DIRECT/c -\n" +
		"1800000001.500   2 198.51.100.5 TCP_MISS/200 300 GET http://a.test/ - DIRECT/a text/html\n" +
		"1800000003.500   2 198.51.100.4 TCP_IMS_HIT/304 120 GET http://a.test/ - NONE/- text/html\n",
	`198.51.100.4 - - [31/Dec/2025:23:59:59 +0100] "GET /b c.html HTTP/1.1" 200 5000 "-" "agent, \"x\" 1"` + "\n" +
		`b.test - ann [31/Dec/2025:23:00:00 +0000] "GET /a" 200 300` + "\n" +
		`b.test - - [31/Dec/2025:23:00:01 +0000] "-" 408 -` + "\n" +
		`b.test - - [31/Dec/2025:23:00:02 +0000] "GET /a HTTP/1.0" 304 -` + "\n",
}

const wantSized = "0:2/5000 1:1/300 3:1/300"

func TestPublishedLayoutsGiveItemsTheirSizes(t *testing.T) {
	for _, trace := range sizedTraces {
		for how, data := range savedForms(trace) {
			s := mustLoadTrace(t, string(data))
			if got, kept := wordRequests(&s.Consumers[0]), wordRequests(&saved(t, s).Consumers[0]); got != wantSized || kept != wantSized {
				t.Errorf("%q with %s: got %s, and kept %s", trace, how, got, kept)
			}
		}
	}
	var records []byte
	for _, r := range [][3]uint32{{70, 9, 5000}, {71, 0, 300}, {73, 0, 300}} {
		order := binary.LittleEndian
		records = order.AppendUint64(order.AppendUint32(order.AppendUint64(order.AppendUint32(records, r[0]), uint64(r[1])), r[2]), 1)
	}
	if got := wordRequests(&mustLoadTrace(t, string(records), "format: oraclegeneral").Consumers[0]); got != wantSized {
		t.Error(got)
	}
	_, err := loadTrace(t, string(records[:30]), "format: oraclegeneral")
	wantError(t, err, "ends within a record")
}

func TestATracesOptions(t *testing.T) {
	const plain = "time,item\n0,1\n0,2\n2,3\n4,4\n6,5\n"
	for _, c := range []struct{ trace, options, want string }{
		{"/x y\n/a,b\n/a,b\n", "rate: 2", "0:2 0.5:1 1:1"},
		{"id\n7\n8\n", "rate: 4", "0:7 0.25:8"},
		{"50 7 100\n90 8 100\n", "rate: 1, size: none", "0:7 1:8"},
		{"op,when,lbn,size\nr,0,7,512\nw,250,8,512\n", "time: when, item: LBN, size: none, time_unit: ms", "0:7 0.25:8"},
		{"128166372003061629,h,9,r,7,512\n128166372008061629,h,9,r,8,64\n", "time: 1, item: 5, size: 6, time_unit: 100ns", "0:7/512 0.5:8/64"},
		{"time,item\n46025.5,1\n46025.75,2\n", "time_unit: day", "0:1 21600:2"},
		{"time,item\n03/01/2026 12:00,1\n03/02/2026 12:00,2\n", "dates: month-first", "0:1 86400:2"},
		{"time,item\n2026-01-03 12:00,1\n2026-01-03 12:01,2\n", "size: none", "0:1 60:2"},
		{"time,item\n5,1\n", "size: none", "5:1"},
		{"time,item\n5,1\n", "origin: first", "0:1"},
		{"time,item\n5000,1\n", "origin: zero", "5000:1"},
		{plain, "spread: true", "0:1 1:2 2:3 4:4 6:5"},
		{plain, "from: 2s, until: 6s", "0:3 2:4"},
		{plain, "rows: 3, speed: 4", "0:1 0:2 0.5:3"},
	} {
		s := mustLoadTrace(t, c.trace, c.options)
		again, err := Parse("again.yaml", s.YAML())
		if err != nil {
			t.Fatal(err)
		}
		for _, s := range []*Scenario{s, saved(t, s), again} {
			if got := wordRequests(&s.Consumers[0]); got != c.want {
				t.Errorf("%q with %s: got %s, want %s", c.trace, c.options, got, c.want)
			}
		}
	}
}

func TestATraceSaysWhatItUsedAndIgnored(t *testing.T) {
	for trace, want := range map[string][]string{
		"id,timestamp,object_id,user\n1,0,77,ann\n": {`"timestamp" as the time, "object_id" as the item; ignored "id", "user"`},
		"time,name\n46025.5,a\n46025.50077546,b\n":  {"from 0 s to 0.775 ms", "time_unit: day"},
		"time,id\n5000000,1\n":                      {"the run starts with its first request"},
		"time,id,size\n0,1,10\n1,1,30\n":            {"several sizes, and have the largest: 1"},
		"timestamp,id\n1800000000000,1\n":           {"read as milliseconds"},
	} {
		wantNotes(t, mustLoadTrace(t, trace).Notes, want...)
	}
}

func TestClientsTakeTurnsAndTheCatalogGrows(t *testing.T) {
	var trace strings.Builder
	trace.WriteString("time,client,url\n")
	for i := range 1500 {
		fmt.Fprintf(&trace, "%d,198.51.100.%d,/page%d\n", 100*i, i%3, i)
	}
	folder := t.TempDir()
	write(t, filepath.Join(folder, "t.csv"), trace.String())
	s := mustLoad(t, write(t, filepath.Join(folder, "s.yaml"), "topology: {kind: line, nodes: 3}\ncatalogs: [{prefix: /v, at: n2}]\nconsumers: [{at: [n0, n1], prefix: /v, trace: t.csv}]"))
	for i, r := range s.Consumers[0].Trace {
		if r.Node != NodeID(i%3%2) {
			t.Fatalf("request %d is at node %d", i, r.Node)
		}
	}
	if len(s.Consumers[0].Trace) != 1500 || s.Catalogs[0].Items != 1500 || s.Run.Sample < 200*time.Second {
		t.Errorf("%d items, sampled every %v", s.Catalogs[0].Items, s.Run.Sample)
	}
}

func packed(t *testing.T, content []byte, open func(io.Writer) (io.WriteCloser, error)) string {
	t.Helper()
	var b bytes.Buffer
	w, err := open(&b)
	if err == nil {
		_, err = w.Write(content)
	}
	if err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestCompressedTraces(t *testing.T) {
	withGzip := func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil }
	withZstd := func(w io.Writer) (io.WriteCloser, error) { return zstd.NewWriter(w) }
	withXZ := func(w io.Writer) (io.WriteCloser, error) { return xz.NewWriter(w) }
	for _, open := range []func(io.Writer) (io.WriteCloser, error){withGzip, withZstd, withXZ} {
		file := packed(t, []byte(sizedTraces[0]), open)
		if got := wordRequests(&mustLoadTrace(t, file).Consumers[0]); got != wantSized {
			t.Error(got)
		}
		_, err := loadTrace(t, file[:len(file)-6])
		wantError(t, err, "damaged or cut short")
	}
	comments := bytes.Repeat([]byte(strings.Repeat("#", 999)+"\n"), 40_000)
	_, err := loadTrace(t, packed(t, append([]byte(sizedTraces[0]), comments...), withZstd))
	wantError(t, err, "more than 200 times its size")
}

// A trace of this length goes through the disk.
func TestALongShuffledTraceStreamsInOrder(t *testing.T) {
	const rows = 150_000
	var trace strings.Builder
	for _, i := range rand.New(rand.NewPCG(1, 2)).Perm(rows) {
		fmt.Fprintf(&trace, "%dms,%d\n", i, 1+i%1000)
	}
	folder := t.TempDir()
	write(t, filepath.Join(folder, "t.csv"), trace.String())
	path := write(t, filepath.Join(folder, "s.yaml"), "nodes: [a]\ncatalogs: [{prefix: /v, at: a}]\nconsumers: [{at: a, prefix: /v, trace: t.csv}]\nrun: {duration: 140s}")
	s, err := LoadStreaming(path)
	if err != nil {
		t.Fatal(err)
	}
	c := &s.Consumers[0]
	all := slices.Collect(c.Requests())
	for i, r := range all {
		if r.Start != time.Duration(i)*time.Millisecond || r.Item != Item(1+i%1000) {
			t.Fatalf("request %d is %v", i, r)
		}
	}
	if count, _ := c.Requested(); count != 140_001 || len(all) != 140_001 || c.Trace != nil {
		t.Errorf("%d are counted, %d come, and %d are held", count, len(all), len(c.Trace))
	}
}

func TestAMissingFileNamesTheFolderThatWasSearched(t *testing.T) {
	here, there := t.TempDir(), t.TempDir()
	t.Chdir(here)
	path := write(t, filepath.Join(there, "s.yaml"), line+"  - {at: user, prefix: /video, trace: gone.csv}\n")
	_, err := Load(path)
	wantError(t, err, "no file gone.csv in "+there, "the scenario's folder")
	_, err = Load(path, "consumers.1.trace=gone.csv")
	wantError(t, err, "no file gone.csv in "+here, "the current folder")
}
