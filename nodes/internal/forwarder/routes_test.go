package forwarder

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"
)

func TestRoutesComeAndGoWithTheirApplicationAfterTheDelay(t *testing.T) {
	m := newMesh(t, line, func(c *Config) { c.RouteDelay = time.Second })
	producer, beside, user := m.attach(2, "/p"), m.attach(2), m.attach(0)
	beside.send(ask("/p/1"))
	user.send(ask("/p/2"))
	user.expect("nack 1 /p/2")
	m.wait(time.Second)
	user.send(ask("/p/3"))
	producer.expect("interest /p/1; interest /p/3")

	producer.detach()
	for _, wantFrames := range []int{4, 0} { // first the producer's node refuses, and then the user's
		m.frames = 0
		user.send(ask("/p/3", number(12, 500)))
		user.expect("nack 1 /p/3")
		if m.frames != wantFrames {
			t.Errorf("%d frames, want %d", m.frames, wantFrames)
		}
		m.wait(time.Second)
	}
}

func TestTheNearestProducerOfTheLongestPrefixIsAsked(t *testing.T) {
	m := newMesh(t, "01 12 23 34", nil)
	user, near, far, longer := m.attach(0), m.attach(1, "/p"), m.attach(3, "/p"), m.attach(4, "/p/long", "/own/1")
	for _, name := range []string{"/p/a", "/p/long/a", "/p/longer"} {
		user.send(ask(name))
	}
	near.expect("interest /p/a; interest /p/longer")
	longer.expect("interest /p/long/a")
	near.send(ask("/p/mine")) // a producer's own question goes to the next
	far.expect("interest /p/mine")
	near.detach()
	user.send(ask("/p/b"))
	far.expect("interest /p/b")

	user.send(ask("/own/1/v=1/seg=0"))
	user.send(ask("/own/2/v=1/seg=0"))
	longer.expect("interest /own/1/v=1/seg=0")
	user.expect("data /own/2/v=1/seg=0")
}

func TestRoutesAvoidWhatHasFailed(t *testing.T) {
	m := newMesh(t, square, nil)
	producer, user := m.attach(1, "/p"), m.attach(0)
	for wantFrames, avoided := range map[int][]int{1: nil, 3: {0}, 0: {0, 1}} {
		for _, n := range m.nodes {
			n.host.SetLinks(nil, avoided)
			n.FollowLinks()
		}
		m.frames, producer.got = 0, nil
		user.send(ask(fmt.Sprint("/p/", wantFrames)))
		if m.frames != wantFrames || len(producer.got) != min(1, wantFrames) {
			t.Errorf("without the links %v: %d frames and %d Interests", avoided, m.frames, len(producer.got))
		}
	}
}

func drawLinks(random *rand.Rand) (links string) {
	for node := 1; node < 10; node++ {
		links += fmt.Sprintf(" %d%d", random.IntN(node), node)
		if random.IntN(2) == 0 {
			links += fmt.Sprintf(" %d%d", random.IntN(node), node)
		}
	}
	return links
}

func TestOnAnyNetworkMulticastReachesEachMemberOnceAndOthersReachOne(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		strategy := []string{"multicast", "best", "random", "asf", "balance"}[seed%5]
		m := newMesh(t, drawLinks(random), func(c *Config) { c.Strategy, c.Multipath = strategy, seed%2 == 0 })
		var members []*meshApp
		for range 1 + random.IntN(5) {
			members = append(members, m.attach(random.IntN(10), "/group"))
		}
		user := m.attach(random.IntN(10))
		user.send(ask("/group/a"))
		reached, last := 0, members[0]
		for _, member := range members {
			if len(member.got) > 0 {
				reached, last = reached+1, member
				member.expect("interest /group/a")
			}
		}
		if strategy == "multicast" && reached != len(members) || strategy != "multicast" && reached != 1 {
			t.Fatalf("seed %d: %s reached %d of %d", seed, strategy, reached, len(members))
		}
		last.send(reply("/group/a", 0, 1))
		user.expect("data /group/a")
	}
}

// Members of a sync group ask the same question, and whoever has news answers the others.
func TestMembersHearEachOthersEqualInterests(t *testing.T) {
	m := newMesh(t, square, func(c *Config) { c.Strategies = []PrefixStrategy{{Prefix: "/app/sync", Kind: "multicast"}} })
	first, second := m.attach(0, "/app"), m.attach(2, "/app/sync")
	first.send(ask("/app/sync/state"))
	m.wait(20 * time.Millisecond)
	second.send(ask("/app/sync/state"))
	first.expect("interest /app/sync/state")
	second.expect("interest /app/sync/state")
	first.send(reply("/app/sync/state", 0, 1))
	second.expect("data /app/sync/state")
	first.expect("")
}

func TestFlagsDecideWhetherShorterPrefixesShareAMulticast(t *testing.T) {
	const none, inherit, capture = 0, 1, 2
	for flags, want := range map[[2]uint64]string{{inherit, inherit}: "interest /a/b/c", {none, inherit}: "", {inherit, capture}: ""} {
		m := newMesh(t, line, func(c *Config) { c.Strategy = "multicast" })
		short, long := m.attach(0), m.attach(2)
		short.mustCommand("rib/register", "/a", number(108, flags[0]))
		long.mustCommand("rib/register", "/a/b", number(108, flags[1]))
		m.attach(1).send(ask("/a/b/c"))
		long.expect("interest /a/b/c")
		short.expect(want)
	}
}

func TestAProbeIsNoDuplicateWhereThePathsMeet(t *testing.T) {
	m := newMesh(t, "41 42 13 23 30", func(c *Config) { c.Strategy, c.Multipath = "asf", true })
	producer, user := m.attach(0, "/p"), m.attach(4)
	for i := range 2 {
		user.send(ask(fmt.Sprint("/p/", i)))
		producer.send(reply(fmt.Sprint("/p/", i), 0, 1))
		m.wait(5 * time.Second)
	}
	if c := m.nodes[3].Counters(); c.Looped != 0 || c.Aggregated != 1 {
		t.Errorf("%+v", c)
	}
}

func TestTrafficIsCountedByPrefixAfterTheWarmUp(t *testing.T) {
	m := newMesh(t, line, func(c *Config) { withStores(c); c.Warmup = time.Second })
	producer, user := m.attach(2, "/p", "/idle"), m.attach(0)
	for _, name := range []string{"/p/early", "/p/a", "/p/a"} {
		user.send(ask(name))
		producer.send(reply(name, 0, 1))
		m.wait(time.Second)
	}
	want := []PrefixTraffic{{Prefix: "/p", Requests: Requests{Hits: 1, Misses: 1}, Sent: []FaceTraffic{{Interests: 1, Bytes: 28}}}}
	if got := m.nodes[0].Prefixes(); !reflect.DeepEqual(got, want) || m.nodes[2].Counters().Produced != 1 {
		t.Errorf("%+v, and %+v at the producer", got, m.nodes[2].Counters())
	}
}
