//go:build linux

package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

func randomFile(tb testing.TB, size int) (path, content string) {
	tb.Helper()
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size)}).Read(data)
	path = filepath.Join(tb.TempDir(), "file")
	if err := os.WriteFile(path, data, 0o644); err != nil {
		tb.Fatal(err)
	}
	return path, string(data)
}

type transfer struct {
	Verified        bool
	Retransmissions int
	Servers         []struct {
		Node, Role   string
		Chunks, Hops int
	}
}

func TestPutAndGet(t *testing.T) {
	lab := idleLab(t, scenario("diamond", "reroute=0s", "chunking=cicn"))
	get := func(name, content, servers string, more ...string) transfer {
		t.Helper()
		path := filepath.Join(t.TempDir(), "copy")
		got := decode[transfer](t, ccnemu(t, append([]string{"get", "--lab", lab, "user", name, "-o", path, "--json"}, more...)...))
		if data, _ := os.ReadFile(path); string(data) != content || !got.Verified || fmt.Sprint(got.Servers) != servers {
			t.Errorf("%s: %d bytes, %+v", name, len(data), got)
		}
		return got
	}
	for size, chunks := range map[int]int{0: 1, 1024: 1, 1025: 2} {
		path, content := randomFile(t, size)
		ccnemu(t, "put", "--lab", lab, "repo", fmt.Sprint("/a b/", size), path)
		get(fmt.Sprint("/a b/", size), content, fmt.Sprintf("[{repo repository %d 2}]", chunks))
	}
	path, content := randomFile(t, 50_000)
	ccnemu(t, "put", "--lab", lab, "repo", "/v/file", path, "--chunk-size", "1kB", "--validation", "crc32c")
	get("/v/file", content, "[{repo repository 50 2}]")
	get("/v/file", content, "[{top cache 50 1}]", "--control", "cubic")
	ccnemu(t, "node", "--lab", lab, "top", "stop")
	ccnemu(t, "link", "--lab", lab, "user", "low1", "reverse.loss=25%")
	if get("/v/file", content, "[{repo repository 50 3}]").Retransmissions == 0 {
		t.Error("nothing was lost")
	}
	ccnemu(t, "link", "--lab", lab, "user", "low1", "loss=0")
	ccnemu(t, "put", "--lab", lab, "low1", "/v/file", path, "--chunk-size", "1kB", "--validation", "crc32c")
	get("/v/file", content, "[{low1 repository 50 1}]")

	t.Run("from a terminal", func(t *testing.T) {
		needKernel(t, "script")
		here := t.TempDir()
		contains(t, mustRun(t, here, "script", "-qec", "ccnemu get user /v/file --lab "+lab, os.DevNull), "Wrote ./file.")
		if data, _ := os.ReadFile(filepath.Join(here, "file")); string(data) != content {
			t.Errorf("the file has %d other bytes", len(data))
		}
	})

	other, _ := randomFile(t, 7)
	missing := filepath.Join(t.TempDir(), "copy")
	for want, args := range map[string][]string{
		"names other content":    {"put", "repo", "/v/file", other},
		"belongs to the catalog": {"put", "repo", "/v/7", other},
		"larger mtu":             {"put", "repo", "/x", other, "--chunk-size", "2kB"},
		"a file that you may":    {"put", "repo", "/x", missing},
		"no node serves /x":      {"get", "user", "/x", "-o", missing},
		"has no /v/x":            {"get", "user", "/v/x", "-o", missing},
		"exists already":         {"get", "user", "/v/file", "-o", other},
		`did you mean "cubic"`:   {"get", "user", "/v/file", "--control", "cubik"},
	} {
		contains(t, try(t, append(args, "--lab", lab)...).stderr, want)
	}
	if _, err := os.Stat(missing); err == nil {
		t.Error("a failed get has left its file")
	}
}

func TestSlowReaderHoldsTheTransferBack(t *testing.T) {
	lab := idleLab(t, scenario("pair", "links.0.rate=500Mbit", "mtu=9000"))
	path, content := randomFile(t, 16e6)
	ccnemu(t, "put", "--lab", lab, "b", "/file", path, "--chunk-size", "8kB")
	for _, finish := range []bool{true, false} {
		before := statusOf(t, lab).Links[1].Bytes
		get := exec.Command("ccnemu", "get", "--lab", lab, "a", "/file")
		pipe, _ := get.StdoutPipe()
		if err := get.Start(); err != nil {
			t.Fatal(err)
		}
		eventually(t, "the transfer", func() bool { return statusOf(t, lab).Links[1].Bytes > before+2e6 })
		time.Sleep(500 * time.Millisecond)
		between(t, "bytes fetched for a reader that waits", float64(statusOf(t, lab).Links[1].Bytes-before), 2e6, 10e6)
		contains(t, try(t, append([]string{"run", "--lab", lab, "--out", t.TempDir()}, scenario("pair", "mtu=9000")...)...).stderr, "or a transfer")
		if !finish {
			_ = get.Process.Kill()
		} else if got, _ := io.ReadAll(pipe); string(got) != content {
			t.Errorf("got %d other bytes", len(got))
		}
		_ = get.Wait()
		eventually(t, "the transfer's end", func() bool { return statusOf(t, lab).Nodes[0].Downloads == 0 })
	}
}
