package cache

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

var ndn = wire.Codec{Protocol: wire.NDN}

func offerNDN(t *testing.T, s *Store, now time.Duration, name string, freshness time.Duration, content string) {
	t.Helper()
	var p wire.Packet
	object := wire.Object{Format: &wire.Format{Protocol: wire.NDN, Expiry: freshness}, Name: ndn.NewName(name)}
	if err := ndn.ParseData(&p, object.Append(nil, wire.Clock{}, 0, nil, []byte(content))); err != nil {
		t.Fatal(err)
	}
	s.Offer(now, &p, p.Name.Hash(), true)
}

func TestAPrefixGetsWhatAScanOfTheStoreWouldFind(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	store, _ := New(Config{Chunks: 60, Policy: "lru"}, ndn, random, nil)
	draw := func(depth int) (name string) {
		for range depth {
			name += fmt.Sprint("/", random.IntN(12))
		}
		return name
	}
	found := 0
	for now := time.Duration(0); now < 20*time.Second; now += time.Millisecond {
		offerNDN(t, store, now, draw(1+random.IntN(3)), time.Duration(random.IntN(50))*time.Millisecond, fmt.Sprint(random.IntN(2)))
		prefix, selectors := ndn.NewName(draw(1+random.IntN(2))), wire.CanBePrefix|wire.Selectors(random.IntN(2))*wire.MustBeFresh
		var want *entry
		for i := range store.entries {
			e := &store.entries[i]
			fits := e.message != nil && bytes.HasPrefix(e.name(), prefix) && (selectors&wire.MustBeFresh == 0 || e.freshUntil > now)
			if fits && (want == nil || bytes.Compare(e.name(), want.name()) < 0) {
				want = e
			}
		}
		got := store.Get(now, prefix, prefix.Hash(), selectors)
		if (got == nil) != (want == nil) || want != nil && !bytes.Equal(got, want.message) {
			t.Fatalf("at %v, %s gets %x", now, ndn.Text(prefix), got)
		}
		found += min(1, len(got))
	}
	if found < 5000 || found > 15000 {
		t.Errorf("%d of 20,000 prefixes were found, which tests little", found)
	}
}

func TestFreshnessCountsFromEachReception(t *testing.T) {
	store, _ := New(Config{Chunks: 9, Policy: "lru"}, ndn, nil, nil)
	name := ndn.NewName("/a")
	expect := func(now time.Duration, selectors wire.Selectors, content string) {
		t.Helper()
		if got := store.Get(now, name, name.Hash(), selectors); (got == nil) != (content == "") || !bytes.Contains(got, []byte(content)) {
			t.Errorf("at %v, want %q in %q", now, content, got)
		}
	}
	offerNDN(t, store, time.Second, "/a", 0, "never fresh")
	expect(time.Second, wire.MustBeFresh, "")
	expect(time.Hour, 0, "never fresh")
	offerNDN(t, store, 2*time.Second, "/a", time.Second, "newer")
	expect(3*time.Second-1, wire.MustBeFresh, "newer")
	expect(3*time.Second, wire.MustBeFresh, "")
	offerNDN(t, store, 5*time.Second, "/a", time.Second, "newer")
	expect(5*time.Second, wire.MustBeFresh, "newer")
	store.Shift(5 * time.Second)
	expect(time.Second-1, wire.MustBeFresh, "newer")
	expect(time.Second, wire.MustBeFresh, "")
}
