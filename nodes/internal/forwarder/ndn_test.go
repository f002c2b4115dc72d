package forwarder

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"testing"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/cache"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

const (
	line   = "01 12"
	square = "01 12 23 30"
)

func withStores(c *Config) { c.Cache = cache.Config{Chunks: 100, Policy: "lru"} }

func TestDataComesBackUntouchedWithEachTokenAndThenFromTheStore(t *testing.T) {
	for _, aggregate := range []bool{true, false} {
		m := newMesh(t, line, func(c *Config) { withStores(c); c.Aggregate = aggregate })
		producer, first, second, third := m.attach(2, "/p"), m.attach(0), m.attach(0), m.attach(1)
		first.send(withToken("one", ask("/p/a")))
		second.send(ask("/p/a"))
		third.send(withToken("the longest token, with 32 bytes", ask("/p/a")))
		producer.expect("interest /p/a")
		data := reply("/p/a", 0, 8000)
		producer.send(data)
		if got := first.expect("data /p/a one"); len(got) == 1 && !bytes.Equal(got[0].Message, data) {
			t.Error("the Data has changed on its way")
		}
		second.expect("data /p/a")
		third.expect("data /p/a the longest token, with 32 bytes")
		first.send(withToken("two", ask("/p/a")))
		first.expect("data /p/a two")
		producer.expect("")
	}
}

func TestSelectorsAndDigests(t *testing.T) {
	m := newMesh(t, line, withStores)
	producer, user := m.attach(2, "/p"), m.attach(0)
	data := reply("/p/a/1", time.Second, 10)
	full := fmt.Sprintf("/p/a/1/sha256digest=%x", sha256.Sum256(data))
	wrong := fmt.Sprintf("/p/a/1/sha256digest=%x", sha256.Sum256(nil))
	for token, interest := range map[string][]byte{
		"t": ask("/p/a", canBePrefix), "exact": ask("/p/a"), "wrong": ask(wrong), "other": ask("/p/b", canBePrefix),
	} {
		user.send(withToken(token, interest))
	}
	for _, interest := range [][]byte{ask("/p", canBePrefix, mustBeFresh), ask("/p/a/1", mustBeFresh), ask("/p/a/1", canBePrefix), ask(full)} {
		user.send(withToken("t", interest))
	}
	producer.got = nil
	producer.send(data)
	user.expect("data /p/a/1 t; data /p/a/1 t; data /p/a/1 t; data /p/a/1 t; data /p/a/1 t")

	m.wait(time.Second)
	user.send(ask("/p/a", canBePrefix))
	user.send(ask(full))
	user.expect("data /p/a/1; data /p/a/1")
	user.send(ask("/p/a", canBePrefix, mustBeFresh))
	producer.expect("interest /p/a")
}

func TestHopLimitsAndScopes(t *testing.T) {
	m := newMesh(t, line, nil)
	user, here := m.attach(0), m.attach(0, "/localhost/here", "/here")
	near, far := m.attach(1, "/near", "/localhop/near", "/localhost/near"), m.attach(2, "/far", "/localhop/far")
	for _, name := range []string{"/here", "/near", "/far"} {
		for limit := range byte(4) {
			user.send(ask(fmt.Sprint(name, "/", limit), element(34, []byte{limit})))
		}
	}
	here.expect("interest /here/1; interest /here/2; interest /here/3")
	near.expect("interest /near/2; interest /near/3")
	far.expect("interest /far/3")
	user.expect("")

	for _, name := range []string{"/localhost/here", "/localhost/near", "/localhop/near", "/localhop/far"} {
		user.send(ask(name))
	}
	here.expect("interest /localhost/here")
	near.expect("interest /localhop/near")
	far.expect("")
	user.expect("nack 1 /localhost/near; nack 1 /localhop/far")
	m.nodes[0].Receive(m.now, 0, ask("/localhost/here/x"))
	m.wait(0)
	here.expect("")
}

func TestANackReachesEachWaiterWithItsOwnNonce(t *testing.T) {
	m := newMesh(t, line, nil)
	producer, first, second := m.attach(2, "/p"), m.attach(0), m.attach(1)
	first.send(withToken("t", ask("/p/a", element(10, []byte("1111")))))
	second.send(ask("/p/a", element(10, []byte("2222"))))
	interest := producer.expect("interest /p/a")[0].Message
	congestion := element(800, number(801, 50))
	producer.send(inLinkPacket(congestion, ask("/p/a", oneNonce)))
	first.expect("")
	producer.send(inLinkPacket(congestion, interest))
	got := append(first.expect("nack 6 /p/a t"), second.expect("nack 6 /p/a")...)
	if len(got) != 2 || got[0].Nonce != 0x31313131 || got[1].Nonce != 0x32323232 {
		t.Errorf("%+v", got)
	}
}

func TestNoncesTellLoopsFromRepeats(t *testing.T) {
	m := newMesh(t, line, nil)
	producer, first, second := m.attach(2, "/p"), m.attach(0), m.attach(1)
	interest := ask("/p/a", oneNonce, number(12, 100))
	first.send(interest)
	first.send(interest)
	producer.expect("interest /p/a; interest /p/a")
	second.send(interest)
	second.expect("nack 100 /p/a")
	m.wait(time.Second) // the entries have expired
	second.send(interest)
	second.expect("nack 100 /p/a")
	m.wait(3 * deadNonceLife)
	second.send(interest)
	producer.expect("interest /p/a")
}

func TestAnInterestIsNotAggregatedBehindOneThatIsAboutToExpire(t *testing.T) {
	m := newMesh(t, line, nil)
	producer := m.attach(2, "/p")
	for _, want := range []string{"interest /p/a", "", "interest /p/a"} {
		m.attach(0).send(ask("/p/a"))
		producer.expect(want)
		m.wait(1500 * time.Millisecond)
	}
}

func TestMarksAndCachePoliciesOfApplications(t *testing.T) {
	m := newMesh(t, line, withStores)
	producer, user := m.attach(2, "/p"), m.attach(0)
	user.send(ask("/p/a"))
	producer.send(inLinkPacket(append(element(820, number(821, 1)), number(832, 1)...), reply("/p/a", 0, 3000)))
	user.send(ask("/p/a"))
	got := user.expect("data /p/a; data /p/a")
	if len(got) != 2 || !got[0].Header.Marked || got[1].Header.Marked || m.nodes[2].Counters().Stored != 0 {
		t.Errorf("the first Data alone should be marked, and its producer's node should not keep it: %+v", got)
	}
}

func TestAForwardingHintLeadsWhereTheNameDoesNot(t *testing.T) {
	m := newMesh(t, square, nil)
	user, byName, site := m.attach(0), m.attach(1, "/p"), m.attach(3, "/site")
	user.send(ask("/p/a", element(30, nameOf("/nowhere"), nameOf("/site/x"))))
	site.expect("interest /p/a")
	site.send(reply("/p/a", 0, 1))
	user.send(ask("/own/1/v=1/seg=0", element(30, nameOf("/site"))))
	user.send(ask("/p/b", element(30, nameOf("/nowhere"))))
	user.expect("data /p/a; data /own/1/v=1/seg=0; nack 1 /p/b")
	byName.expect("")
}

func TestTheShaperPacesAnApplicationByTheSizeOfItsData(t *testing.T) {
	m := newMesh(t, "01", func(c *Config) { c.Shaper = &ShaperConfig{Window: time.Second, Limit: 99} })
	m.nodes[0].SetDownlinks([]int64{8e6})
	producer, user := m.attach(1, "/p"), m.attach(0)
	user.send(ask("/p/first"))
	producer.send(reply("/p/first", 0, 8000))
	for i := range 50 {
		user.send(ask(fmt.Sprint("/p/", i)))
	}
	for range 1000 {
		m.wait(100 * time.Microsecond)
	}
	// A tenth of a second has room for twelve such Data.
	if got := len(producer.got) - 1; got < 12 || got > 14 {
		t.Errorf("%d Interests have passed", got)
	}
}

func TestOneApplicationsFloodLeavesRoomInThePIT(t *testing.T) {
	m := newMesh(t, "01", nil)
	producer, flooder, user := m.attach(0, "/p"), m.attach(0), m.attach(0)
	for i := 0; len(flooder.got) == 0; i++ {
		flooder.send(ask(fmt.Sprintf("/p/%04000d", i), number(12, 1e9)))
		producer.got = nil
	}
	user.send(ask("/p/a"))
	producer.expect("interest /p/a")
	flooder.detach()
	if c := m.nodes[0].Counters(); flooder.got[0].Code != wire.Congested || c.Pending != 1 {
		t.Errorf("the flood ended in %+v, and has left %+v", flooder.got[0].Code, c)
	}
}

func TestBeginningARunKeepsLifetimesAndResetsCounts(t *testing.T) {
	m := newMesh(t, "01", func(c *Config) { c.RouteDelay = time.Second })
	m.wait(time.Minute)
	producer, user := m.attach(0, "/p"), m.attach(0)
	user.send(ask("/p/a"))
	m.nodes[0].BeginRun(time.Minute)
	m.now = 0
	m.wait(time.Second)
	if len(m.nodes[0].Prefixes()) != 0 || m.announced.Len() != 1 {
		t.Errorf("%+v is counted, and %d prefixes are announced", m.nodes[0].Prefixes(), m.announced.Len())
	}
	m.wait(3 * time.Second)
	producer.send(reply("/p/a", 0, 1))
	user.expect("")
}

// FuzzApplications has two applications send anything. Afterwards the nodes must hold nothing of it, and still forward.
func FuzzApplications(f *testing.F) {
	f.Add(ask("/p/a", canBePrefix), reply("/p/a/1", time.Second, 1), uint8(0))
	f.Add(withToken("t", ask("/p/a", oneNonce)), inLinkPacket(element(800), ask("/p/a", oneNonce)), uint8(1))
	f.Add(ask("/own/1/32=metadata", canBePrefix), ask("/p", element(30, nameOf("/own")), element(34, []byte{2})), uint8(2))
	f.Fuzz(func(t *testing.T, first, second []byte, variant uint8) {
		m := newMesh(t, square, func(c *Config) {
			withStores(c)
			c.Strategy, c.Multipath, c.Aggregate = []string{"best", "multicast", "asf", "balance"}[variant%4], true, variant&4 == 0
		})
		a, b := m.attach(0, "/p"), m.attach(2, "/p")
		for _, raw := range [][]byte{first, second, first} {
			a.send(raw)
			b.send(raw)
			m.nodes[1].Receive(m.now, 0, bytes.Clone(raw))
			m.wait(time.Millisecond)
		}
		a.detach()
		b.detach()
		m.wait(48 * time.Hour)
		for _, n := range m.nodes {
			if n.pit.index.Len()+n.pit.selective+n.pit.restricted+len(n.pit.shares)+m.announced.Len() != 0 {
				t.Fatalf("node %d still holds %+v", n.config.ID, n.pit)
			}
		}
		user := m.attach(0)
		user.send(ask("/own/9/v=1/seg=2"))
		user.expect("data /own/9/v=1/seg=2")
	})
}
