package wire

import (
	"bytes"
	"crypto/sha256"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/tlv"
)

var (
	ndn        = Codec{Protocol: NDN}
	segment300 = ndn.NewName("/v/12/v=1/seg=300")
)

const ndnInterestHex = `
	64 2a                    // LpPacket
	fd0384 04 00000007       //   flow 7
	50 20                    //   fragment
	05 1e                    //     Interest
	07 0e                    //       name
	08 01 76  08 02 3132     //         v, 12
	36 01 01  32 02 012c     //         version 1, segment 300
	21 00  12 00             //       CanBePrefix, MustBeFresh
	0a 04 01020304           //       nonce
	0c 02 07d0               //       lifetime 2000 ms`

// The signature is left out here, and checked apart.
const ndnDataHex = `
	06 47                    // Data
	07 0e 080176 08023132 360101 3202012c
	14 0a                    //   meta info
	19 02 03e8               //     fresh for 1000 ms
	1a 04 32 02 012c         //     the last segment is 300
	15 02 6869               //   content "hi"
	16 03 1b 01 00           //   signed by a plain SHA-256
	17 20`

func ndnData(payload []byte) []byte {
	return Object{Format: &Format{Protocol: NDN, Expiry: time.Second}, Name: segment300, Last: 300, TellsLast: true}.Append(nil, Clock{}, 0, nil, payload)
}

func mustParse(t *testing.T, raw []byte) (p Packet) {
	t.Helper()
	if err := ndn.Parse(&p, raw); err != nil {
		t.Fatalf("%v: %x", err, raw)
	}
	return p
}

func element(t tlv.Type, parts ...[]byte) []byte { return tlv.Append(nil, t, slices.Concat(parts...)) }

func TestOurNDNInterest(t *testing.T) {
	question := Question{Name: segment300, Flow: 7, Lifetime: 2 * time.Second, Nonce: 0x01020304, Selectors: CanBePrefix | MustBeFresh}
	got := ndn.AppendInterest(nil, question)
	if !bytes.Equal(got, fromHex(t, ndnInterestHex)) || ndn.InterestFrame(len(segment300), question.Selectors) != EthernetHeader+len(got) {
		t.Fatalf("%x", got)
	}
	p := mustParse(t, got)
	if !bytes.Equal(p.Name, segment300) || p.Kind != Interest || p.Flow != 7 || p.Nonce != question.Nonce || p.Lifetime != question.Lifetime || p.Selectors != question.Selectors {
		t.Errorf("%+v", p)
	}
}

func TestOurNDNDataIsSignedFromItsNameToItsSignatureInfo(t *testing.T) {
	start := fromHex(t, ndnDataHex)
	signature := sha256.Sum256(start[2 : len(start)-2])
	got := ndnData([]byte("hi"))
	if !bytes.Equal(got, append(start, signature[:]...)) {
		t.Fatalf("%x", got)
	}
	p := mustParse(t, got)
	if last, told := ndn.LastChunk(&p); !told || last != 300 || string(p.Payload) != "hi" || p.Freshness != time.Second || !bytes.HasPrefix(got[p.NameAt:], segment300) {
		t.Errorf("%+v", p)
	}
}

func TestEachPeerGetsOnlyTheHeadersThatItTakes(t *testing.T) {
	message := ndnData([]byte("hi"))
	for _, c := range []struct {
		envelope Envelope
		headers  string
	}{
		{Envelope{To: Application, Flow: 7}, ""},
		{Envelope{To: Application, Flow: 7, Token: []byte{1, 2}, Header: Header{Marked: true}}, "6454 62020102 fd0340 01 01 5049"},
		{Envelope{To: OtherForwarder, Header: Header{Marked: true, Detour: Detour{Passed: 1}}}, "6450 fd0340 01 01 5049"},
		{Envelope{Flow: 7, Trace: Trace{Server: 2}, Header: Header{Marked: true}}, "646b fd0384 04 00000007 fd0388 14 0002 00 08 0000000000000000 0000000000000000 5049"},
	} {
		got := ndn.AppendData(nil, message, &c.envelope)
		if !bytes.Equal(got, append(fromHex(t, c.headers), message...)) || len(got) != ndn.DataSize(len(message), &c.envelope) {
			t.Errorf("%+v: %x", c.envelope, got)
		}
		if p := mustParse(t, got); p.Header.Marked != c.envelope.Header.Marked || !bytes.Equal(p.Message, message) {
			t.Errorf("%+v reads as %+v", c.envelope, p)
		}
	}
}

// signedInterest has parameters, an unknown element that is not critical, and no nonce.
func signedInterest() []byte {
	signed := slices.Concat(element(parametersElement, []byte("p")), element(interestSignatureInfo), element(interestSignatureElement))
	digest := sha256.Sum256(signed)
	name := element(NameElement, ndn.NewName("/a"), element(parametersDigest, digest[:]))
	return element(interestElement, name, element(mustBeFreshElement), element(200, []byte("kept")), element(hopLimitElement, []byte{9}), signed)
}

func TestRelayingChangesOnlyTheNonceAndTheHopLimit(t *testing.T) {
	p := mustParse(t, signedInterest())
	if p.HasNonce || p.HopLimit != 9 || p.Lifetime != 4*time.Second {
		t.Fatalf("%+v", p)
	}
	relayed := p.Relayed(new([]byte), &Relay{Envelope: Envelope{To: Application}, HopLimit: 8, Nonce: 0x0a0b0c0d})
	want := bytes.Replace(signedInterest()[2:], fromHex(t, "1200 c804 6b657074 2201 09"), fromHex(t, "1200 0a04 0a0b0c0d c804 6b657074 2201 08"), 1)
	if !bytes.Equal(relayed, element(interestElement, want)) {
		t.Fatalf("%x", relayed)
	}
	p = mustParse(t, relayed)
	nack := p.Relayed(new([]byte), &Relay{Envelope: Envelope{To: Application, Token: []byte{5}}, Code: NoRoute, HopLimit: 8, Nonce: 0x0a0b0c0d})
	if !bytes.Equal(nack, element(lpPacket, fromHex(t, "620105 fd0320 05 fd0321 01 96"), element(lpFragment, relayed))) {
		t.Errorf("%x", nack)
	}
}

// ndnputchunks sends Nacks without a reason, which python-ndn and ndnd would take for Interests.
func TestANackWithoutAReasonGainsOne(t *testing.T) {
	p := mustParse(t, element(lpPacket, element(lpNack), element(lpFragment, signedInterest())))
	if p.Kind != Return || nackReason(p.Code) != nackNoRoute {
		t.Errorf("%+v", p)
	}
}

func TestWhatVoidsAnNDNPacket(t *testing.T) {
	name, signature := element(NameElement, ndn.NewName("/a")), slices.Concat(digestSignatureInfo, element(signatureElement))
	interest := element(interestElement, name)
	for what, c := range map[string]struct {
		raw   []byte
		legal bool
	}{
		"the least Interest":           {interest, true},
		"an unknown even element":      {element(interestElement, name, element(202)), true},
		"an unknown odd element":       {element(interestElement, name, element(201)), false},
		"a low element out of place":   {element(interestElement, name, element(lifetimeElement, []byte{1}), element(mustBeFreshElement)), false},
		"an element before the name":   {element(interestElement, element(202), name), false},
		"an empty name":                {element(interestElement, element(NameElement)), false},
		"a short nonce":                {element(interestElement, name, element(nonceElement, []byte{1})), false},
		"a short digest":               {element(interestElement, element(NameElement, element(implicitDigest, []byte{1}))), false},
		"parameters without a digest":  {element(interestElement, name, element(parametersElement)), false},
		"parameters of another digest": {bytes.Replace(signedInterest(), []byte("\x24\x01p"), []byte("\x24\x01q"), 1), false},
		"the least Data":               {element(dataElement, name, signature), true},
		"an application's meta info":   {element(dataElement, name, element(metaInfoElement, element(129)), signature), true},
		"an unsigned Data":             {element(dataElement, name, element(contentElement)), false},
		"a Nack of a Data":             {element(lpPacket, element(lpNack), element(lpFragment, ndnData(nil))), false},
		"an idle packet":               {element(lpPacket), true},
		"a header that may be skipped": {element(lpPacket, element(956), element(lpFragment, interest)), true},
		"any other header":             {element(lpPacket, element(958), element(lpFragment, interest)), false},
		"a token of 33 bytes":          {element(lpPacket, element(lpToken, make([]byte, 33)), element(lpFragment, interest)), false},
	} {
		if err := ndn.Parse(new(Packet), c.raw); (err == nil) != c.legal {
			t.Errorf("%s: %v", what, err)
		}
	}
}

func TestNamesAsText(t *testing.T) {
	for text, encoded := range map[string]string{
		"/":                       "",
		"/a/seg=256/v=1/seq=0":    "080161 32020100 360101 3a0100",
		"/32=metadata":            "2008 6d65746164617461",
		"/my%20file/%2F%3D~":      "0807 6d792066696c65 0803 2f3d7e",
		"/.../....":               "0800 08012e",
		"/50=%00%01/65535=%00%FF": "32020001 fdffff0200ff",
	} {
		if got := ndn.NewName(text); !bytes.Equal(got, fromHex(t, encoded)) || ndn.Text(got) != text {
			t.Errorf("%s is %x, which reads %s", text, got, ndn.Text(got))
		}
	}
	if got := ndn.Text(ndn.NewName("/my file/100%/v=x")); got != "/my%20file/100%25/v%3Dx" {
		t.Errorf("what is no URI became %s", got)
	}
}

func cut(f *Fragmenter, packet []byte, mtu int) (fragments [][]byte) {
	f.Cut(packet, mtu, func(size int) []byte {
		fragments = append(fragments, make([]byte, size))
		return fragments[len(fragments)-1]
	})
	return fragments
}

func TestFragmentsJoinInAnyOrder(t *testing.T) {
	const mtu = 1472
	random := rand.New(rand.NewPCG(1, 1))
	var fragmenter Fragmenter
	var reassembler Reassembler
	for size := 1400; size < 8700; size += 7 {
		var fragments, want, got [][]byte
		for flow := range Flow(2) {
			packet := ndn.AppendData(nil, ndnData(bytes.Repeat([]byte{byte(size), byte(flow)}, size/2)), &Envelope{Flow: flow + 1, Token: []byte{1}})
			fragments, want = append(fragments, cut(&fragmenter, packet, mtu)...), append(want, packet)
		}
		random.Shuffle(len(fragments), func(i, j int) { fragments[i], fragments[j] = fragments[j], fragments[i] })
		for _, raw := range fragments {
			p := mustParse(t, raw)
			whole, err := reassembler.Add(0, 1, &p)
			if _, flow := Classify(raw); err != nil || len(raw) > mtu || flow == 0 {
				t.Fatalf("a fragment of %d bytes and flow %d: %v", len(raw), flow, err)
			}
			if whole != nil {
				got = append(got, slices.Clone(whole))
			}
		}
		slices.SortFunc(got, bytes.Compare)
		if !slices.EqualFunc(got, want, bytes.Equal) {
			t.Fatalf("of two packets with %d bytes, %d came, or other ones", size, len(got))
		}
	}
}

func TestFragmentsOfOtherPacketsAreNeverJoined(t *testing.T) {
	old, fresh := cut(&Fragmenter{}, ndnData(bytes.Repeat([]byte{1}, 2000)), 1500), cut(&Fragmenter{}, ndnData(bytes.Repeat([]byte{2}, 2000)), 1500)
	var r Reassembler
	add := func(now time.Duration, from Face, raw []byte) []byte {
		p := mustParse(t, raw)
		whole, _ := r.Add(now, from, &p)
		return whole
	}
	if add(0, 1, old[0]) != nil || add(0, 2, fresh[1]) != nil || add(time.Minute, 1, fresh[1]) != nil {
		t.Error("fragments of another face, or of long ago, were joined")
	}
	add(time.Minute, 3, old[0])
	add(time.Minute, 3, fresh[0]) // its sender has restarted
	if p := mustParse(t, add(time.Minute, 3, fresh[1])); bytes.Contains(p.Payload, []byte{1}) {
		t.Error("a fragment from before the restart was used")
	}
	for face := range Face(5 * maxPartials) {
		add(time.Minute, face, old[0])
	}
	if held := len(r.partials) + len(r.spare); held > maxPartials {
		t.Errorf("%d partial packets are held", held)
	}
}

func FuzzNDN(f *testing.F) {
	f.Add(fromHex(f, ndnInterestHex), []byte{})
	f.Add(signedInterest(), ndnData(nil))
	fragments := cut(&Fragmenter{}, ndnData(make([]byte, 20)), 80)
	f.Add(fragments[0], fragments[1])
	f.Fuzz(func(t *testing.T, first, second []byte) {
		var r Reassembler
		for _, raw := range [][]byte{first, second} {
			var p, again Packet
			Classify(raw)
			err := ndn.Parse(&p, raw)
			if err == nil && p.Kind == Fragment {
				raw, _ = r.Add(0, 0, &p)
				err = ndn.Parse(&p, raw)
			}
			if err != nil || p.Kind == Idle || p.Kind == Fragment || len(raw) > MaxNDNPacket {
				continue
			}
			envelope := Envelope{Flow: p.Flow, Header: p.Header, Token: p.Token}
			if p.Kind == Data {
				ndn.LastChunk(&p)
				raw = ndn.AppendData(nil, p.Message, &envelope)
			} else {
				raw = p.Relayed(new([]byte), &Relay{Envelope: envelope, Code: p.Code, HopLimit: p.HopLimit, Nonce: 5})
				p.Nonce = 5
			}
			err = ndn.Parse(&again, raw)
			if err != nil || again.Kind != p.Kind || !bytes.Equal(again.Name, p.Name) || !bytes.Equal(again.Token, p.Token) ||
				again.Flow != p.Flow || again.Nonce != p.Nonce || again.Selectors != p.Selectors || again.HopLimit != p.HopLimit {
				t.Fatalf("%v: %+v became %+v", err, p, again)
			}
		}
	})
}

func FuzzNameText(f *testing.F) {
	f.Add("/a/seg=3/32=b/%00/.../sha256digest=00")
	f.Fuzz(func(t *testing.T, text string) {
		name := ndn.NewName(text)
		if again := ndn.NewName(ndn.Text(name)); !IsNDNName(name) || !bytes.Equal(again, name) {
			t.Fatalf("%q is %x, which reads %s, and that is %x", text, name, ndn.Text(name), again)
		}
	})
}
