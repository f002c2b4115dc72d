//go:build linux

package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"
)

// browser is a page in Chromium, which is driven through its debugging pipe.
type browser struct {
	tb         testing.TB
	commands   *os.File
	answers    *bufio.Reader
	session    string
	happenings []string // every request, console message, exception and dialog
}

type browserMessage struct {
	ID     int
	Method string
	Params json.RawMessage
	Result struct {
		TargetID, SessionID string
		Result              struct{ Value string }
	}
}

// browse opens a page, and waits until it has loaded. The browser can reach nothing but the loopback address.
func browse(tb testing.TB, address string) *browser {
	tb.Helper()
	program, err := exec.LookPath("chromium")
	need(tb, err == nil, "chromium")
	cmd := exec.Command(program, "--headless", "--remote-debugging-pipe", "--user-data-dir="+tb.TempDir(), "--disable-gpu", "--disable-quic", "--no-first-run",
		"--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
	if os.Geteuid() == 0 {
		cmd.Args = append(cmd.Args, "--no-sandbox")
	}
	theirs, commands, _ := os.Pipe()
	answers, theirsToo, _ := os.Pipe()
	cmd.ExtraFiles = []*os.File{theirs, theirsToo}
	if err := cmd.Start(); err != nil {
		tb.Fatal(err)
	}
	theirs.Close()
	theirsToo.Close()
	tb.Cleanup(func() {
		fmt.Fprint(commands, `{"id": 2, "method": "Browser.close"}`+"\x00")
		_, _ = io.Copy(io.Discard, answers)
		_ = cmd.Wait()
	})
	_ = answers.SetDeadline(time.Now().Add(10 * time.Minute))
	b := &browser{tb: tb, commands: commands, answers: bufio.NewReader(answers)}
	target := b.call("Target.createTarget", `"url": "about:blank"`).Result.TargetID
	b.session = fmt.Sprintf(`"sessionId": %q,`, b.call("Target.attachToTarget", fmt.Sprintf(`"targetId": %q, "flatten": true`, target)).Result.SessionID)
	for _, domain := range []string{"Network", "Log", "Runtime", "Page"} {
		b.call(domain+".enable", "")
	}
	b.open(address)
	return b
}

func (b *browser) open(address string) {
	b.call("Page.navigate", fmt.Sprintf(`"url": %q`, address))
	b.await(fmt.Sprintf(`location.href == %q && document.readyState`, address), "complete")
}

func (b *browser) call(method, params string) browserMessage {
	fmt.Fprintf(b.commands, `{"id": 1, %s "method": %q, "params": {%s}}`+"\x00", b.session, method, params)
	for {
		raw, err := b.answers.ReadString(0)
		if err != nil {
			b.tb.Fatal(err)
		}
		m := decode[browserMessage](b.tb, strings.TrimSuffix(raw, "\x00"))
		if m.ID == 1 {
			return m
		}
		if slices.Contains([]string{"Network.requestWillBeSent", "Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown", "Page.javascriptDialogOpening"}, m.Method) {
			b.happenings = append(b.happenings, m.Method+string(m.Params))
		}
	}
}

// evaluate returns the value of some JavaScript as text.
func (b *browser) evaluate(expression string) string {
	return b.call("Runtime.evaluate", fmt.Sprintf(`"expression": %q`, "String("+expression+")")).Result.Result.Value
}

// await waits until the value of some JavaScript contains a text.
func (b *browser) await(expression, want string) {
	b.tb.Helper()
	for deadline := time.Now().Add(60 * time.Second); ; time.Sleep(50 * time.Millisecond) {
		got := b.evaluate(expression)
		if strings.Contains(got, want) {
			return
		}
		if time.Now().After(deadline) {
			b.tb.Fatalf("%s is still %q, without %q", expression, got, want)
		}
	}
}

func (b *browser) awaitText(selector, want string) {
	b.tb.Helper()
	b.await(fmt.Sprintf(`document.querySelector(%q)?.textContent`, selector), want)
}

func (b *browser) click(selector string) {
	b.evaluate(fmt.Sprintf(`document.querySelector(%q).dispatchEvent(new MouseEvent("click"))`, selector))
}
