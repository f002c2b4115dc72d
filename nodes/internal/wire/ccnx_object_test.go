package wire

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"hash/crc32"
	"strings"
	"testing"
	"time"
)

// Cefore 0.12 verifies, caches and expires a Data of this form.
const checkedHex = `
	01 01 006b 00 00 00 34  // version, Content Object, 107 bytes, 52 bytes of headers
	1c01 0004 00000000      // no flow
	1c02 0014 0000000000000000000000000000000000000000
	0002 0008 000000e8d4a51bb8 // recommended cache time
	0002 0023               // the Content Object
	0000 000a 0001 0001 66 0005 0001 00 // /f/chunk=0
	0006 0008 000000e8d4a51bb8 //   expiry: 3 s after 10^12 ms
	0008 0001 00            //   end chunk 0
	0001 0000               //   no payload
	0003 0004 0002 0000     // validated by CRC32C
	0004 0004 CRC`

// bitwiseCRC is CRC32C from its definition, apart from the library's.
func bitwiseCRC(b []byte) uint32 {
	sum := ^uint32(0)
	for _, c := range b {
		sum ^= uint32(c)
		for range 8 {
			sum = sum>>1 ^ 0x82F63B78*(sum&1)
		}
	}
	return ^sum
}

func checkedData(tb testing.TB) []byte {
	tb.Helper()
	b := fromHex(tb, strings.TrimSuffix(checkedHex, "CRC"))
	return binary.BigEndian.AppendUint32(b, bitwiseCRC(b[b[headerLengthAt]:len(b)-tlvHeader]))
}

func TestBytesWithExpiryAndCRC(t *testing.T) {
	want := checkedData(t)
	object := Object{Format: &Format{CRC: true, Expiry: 4 * time.Second}, Name: ccnx.AppendChunk(ccnx.NewName("/f"), 0), TellsLast: true}
	message := object.Append(nil, Clock{Epoch: 1e12 * time.Millisecond, Speed: 2}, 2*time.Second, nil, nil)
	if got := appendCCNxData(nil, message, &Envelope{Foreign: RecommendCaching(nil, message)}); !bytes.Equal(got, want) || len(message) != object.ccnxOverhead(len(object.Name)) {
		t.Fatalf("got %x", got)
	}
	var p Packet
	if err := p.parseCCNx(want); err != nil || !p.intact(Chunking{}) || !p.Expires || Expiry(p.Message) != 1e12+3000 {
		t.Fatalf("%v: %+v", err, p)
	}
	if own := p.AppendForeignHeaders(nil); len(own) != 12 || len(RecommendCaching(own, message)) != 12 {
		t.Errorf("its own cache time became %x", own)
	}
	// Every bit of the message counts, and none of the headers.
	for at := range want {
		bad := bytes.Clone(want)
		bad[at] ^= 0x10
		// A packet that no longer says that it has a CRC cannot be checked.
		const messageLength, algorithm = 55, 91
		hidesCRC := at == messageLength || at >= algorithm && at < algorithm+2*tlvHeader
		if p.parseCCNx(bad) == nil && !hidesCRC && p.intact(Chunking{}) != (at < int(want[headerLengthAt])) {
			t.Errorf("with byte %d changed, intact is %v", at, p.intact(Chunking{}))
		}
	}
}

func TestChunkingsDiffer(t *testing.T) {
	old := Chunking{Segment: 0x10, End: 0x0C}
	object := Object{Format: &Format{Chunking: old}, Name: Codec{Chunking: old}.AppendChunk(ccnx.NewName("/f"), 3), Last: 3, TellsLast: true}
	message := object.Append(nil, Clock{}, 0, nil, nil)
	if want := fromHex(t, `0002 0017  0000 000a 0001 0001 66 0010 0001 03  000c 0001 03  0001 0000`); !bytes.Equal(message, want) {
		t.Fatalf("got %x", message)
	}
	var p Packet
	_ = p.parseCCNxData(message)
	for k, want := range map[Chunking]bool{old: true, {}: false} {
		_, named := p.Name[len(ccnx.NewName("/f")):].ccnxChunk(k)
		if last, told := p.ccnxLastChunk(k); told != want || named != want || told && last != 3 {
			t.Errorf("%+v: named %v, last %d told %v", k, named, last, told)
		}
	}
	if got := ccnx.Text(p.Name); got != "/f/chunk=3" {
		t.Error(got)
	}
}

func TestDigestCoversTheValidation(t *testing.T) {
	raw := checkedData(t)
	message := raw[raw[headerLengthAt]:]
	sum, got := sha256.Sum256(message), ccnx.DigestOf(new(Digest), message)
	if !bytes.Equal(got, append([]byte{0, 1, 0, 32}, sum[:]...)) {
		t.Errorf("%x", got)
	}
}

func TestOldCeforeHasIEEEsPolynomial(t *testing.T) {
	old := Chunking{Segment: 0x10, End: 0x0C}
	object := Object{Format: &Format{CRC: true, Chunking: old}, Name: ccnx.NewName("/f")}
	message := object.Append(nil, Clock{}, 0, []byte("text"), nil)
	covered, sum := message[:len(message)-tlvHeader-crc32.Size], binary.BigEndian.Uint32(message[len(message)-crc32.Size:])
	var theirs, standard Packet
	if theirs.parseCCNxData(message) != nil || ccnx.Parse(&standard, checkedData(t)) != nil || sum != crc32.ChecksumIEEE(covered) {
		t.Fatalf("got %x", message)
	}
	if !theirs.intact(old) || !standard.intact(old) || theirs.intact(Chunking{}) {
		t.Error("it should pass beside Cefore 0.10 alone, and a true CRC32C everywhere")
	}
}
