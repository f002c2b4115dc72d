package wire

import (
	"encoding/binary"
	"time"
)

// PortableLifetime is the longest lifetime that two bytes hold. Some forwarders read no other width.
const PortableLifetime = 0xFFFF * time.Millisecond

// maxLifetime is the longest that a node keeps an Interest pending.
const maxLifetime = 24 * time.Hour

// compactTime reads the one-byte form of RFC 9510: five bits of exponent and three of mantissa, in units of 1/32 s.
func compactTime(code byte) time.Duration {
	const eighthOfUnit = time.Second / 32 / 8
	exponent, mantissa := code>>3, time.Duration(code&7)
	if exponent == 0 {
		return 2 * mantissa * eighthOfUnit
	}
	return (8 + mantissa) * eighthOfUnit << exponent
}

// parseLifetime reads a compact time from one byte, and milliseconds from more.
func parseLifetime(value []byte) (time.Duration, bool) {
	if len(value) == 1 {
		return min(compactTime(value[0]), maxLifetime), true
	}
	ms, ok := parseUint(value)
	return time.Duration(min(ms, uint64(maxLifetime/time.Millisecond))) * time.Millisecond, ok
}

// lifetimeSize returns the bytes that appendLifetime gives to a lifetime's value.
func lifetimeSize(lifetime time.Duration) int {
	if lifetime > PortableLifetime {
		return 1
	}
	return 2
}

// appendLifetime rounds up: to milliseconds in two bytes, or beyond those to a compact time.
func appendLifetime(b []byte, lifetime time.Duration) []byte {
	b = appendHeader(b, typeLifetime, lifetimeSize(lifetime))
	if lifetime <= PortableLifetime {
		return binary.BigEndian.AppendUint16(b, uint16((lifetime+time.Millisecond-1)/time.Millisecond))
	}
	code := byte(0)
	for compactTime(code) < min(lifetime, maxLifetime) {
		code++
	}
	return append(b, code)
}
