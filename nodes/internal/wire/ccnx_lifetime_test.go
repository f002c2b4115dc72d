package wire

import (
	"testing"
	"time"
)

func TestOneByteLifetimeIsACompactTime(t *testing.T) {
	const us = time.Microsecond
	for code, want := range map[byte]time.Duration{
		0x00: 0, 0x01: 7812500 * time.Nanosecond, 0x04: 31250 * us, 0x08: 62500 * us, 0x15: 203125 * us,
		0x28: time.Second, 0x30: 2 * time.Second, 0xFF: maxLifetime,
	} {
		if got, ok := parseLifetime([]byte{code}); !ok || got != want {
			t.Errorf("%#x is %v, want %v", code, got, want)
		}
	}
}

func TestLifetimesAreRoundedUpALittle(t *testing.T) {
	for _, lifetime := range []time.Duration{40 * time.Millisecond, PortableLifetime, PortableLifetime + 1, time.Hour, maxLifetime} {
		var p Packet
		if err := p.parseCCNx(appendCCNxInterest(nil, ccnx.NewName("/v"), 1, lifetime)); err != nil || p.Lifetime < lifetime || p.Lifetime > lifetime*9/8 {
			t.Errorf("%v became %v: %v", lifetime, p.Lifetime, err)
		}
	}
}
