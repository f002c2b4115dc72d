//go:build linux

package lab

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func TestJournalSurvivesWritesThatWereCutShort(t *testing.T) {
	path := filepath.Join(t.TempDir(), journalFile)
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	expect := func(r *journalReader, want string, wantRestart bool) {
		t.Helper()
		entries, restarted, err := r.catchUp(path)
		if got := string(bytes.Join(entries, nil)); err != nil || got != want || restarted != wantRestart {
			t.Fatalf("got %q, restarted %v, %v; want %q, %v", got, restarted, err, want, wantRestart)
		}
	}
	var writer, reader, killed journalReader
	must(os.WriteFile(path, []byte("half a hea"), 0o600))
	expect(&writer, "", true)
	must(writer.append(path, []byte("one")))
	expect(&reader, "one\n", true)

	expect(&killed, "one\n", true)
	must(killed.append(path, []byte("a long entry")))
	must(os.Truncate(path, killed.offset-3))
	expect(&writer, "", false)
	must(writer.append(path, []byte("two")))
	expect(&reader, "two\n", false) // and not what it has read before
	expect(&journalReader{}, "one\ntwo\n", true)

	must(os.Truncate(path, 0))
	expect(&writer, "", true)
	expect(&reader, "", true)
}
