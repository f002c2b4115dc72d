package topo

import (
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func checkParser[T comparable](t *testing.T, parse func(string) (T, error), good map[string]T, cures map[string]string) {
	t.Helper()
	for text, want := range good {
		if got, err := parse(text); err != nil || got != want {
			t.Errorf("%q gives %v, %v; want %v", text, got, err, want)
		}
	}
	for text, cure := range cures {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), cure) {
			t.Errorf("%q gives the error %v; want one with %q", text, err, cure)
		}
	}
}

func TestRates(t *testing.T) {
	checkParser(t, parseRate, map[string]Rate{
		"100Mbit": 100e6, "100Mbps": 100e6, "100 Mbit/s": 100e6, "100mbit": 100e6, "100Mb/s": 100e6, "100MBPS": 100e6,
		"1.5Gbit": 1.5e9, "64kbit": 64e3, "9600bps": 9600, "1Mibit": 1 << 20, "1e3kbit": 1e6,
	}, map[string]string{
		"10": "10Mbit", "10mb": "80Mbit", "10MB/s": "80Mbit", "10MBps": "10Mbit for bits", "10M": "10Mbit",
		"fast": "100Mbit", "-5Mbit": "not a rate", "0Mbit": "out of range", "10ms": "unit of rate", "1,5Mbit": "1.5Gbit",
	})
}

func TestSizes(t *testing.T) {
	checkParser(t, parseAmount, map[string]Amount{
		"1000": {Packets: 1000}, "10 packets": {Packets: 10}, "64kB": {Bytes: 64e3}, "64KB": {Bytes: 64e3}, "1KiB": {Bytes: 1024},
		"2mib": {Bytes: 2 << 20}, "1.5 MB": {Bytes: 1.5e6}, "1500 bytes": {Bytes: 1500},
	}, map[string]string{"1.5": "whole number", "10kb": "10kB for bytes", "10k": "1.25kB", "3 furlongs": "unit of size"})
	checkParser(t, parseBytes, nil, map[string]string{"1500": "1500B"})
}

func TestTimes(t *testing.T) {
	checkParser(t, parseDuration, map[string]time.Duration{
		"0": 0, "1.5ms": 1500 * time.Microsecond, "500us": 500 * time.Microsecond, "500µs": 500 * time.Microsecond, "500μs": 500 * time.Microsecond,
		"20 S": 20 * time.Second, "2min": 2 * time.Minute, "1m30s": 90 * time.Second,
	}, map[string]string{"10": "10ms", "-1s": "not a time", "3 days": "unit of time", "1e9h": "too long"})
}

func TestPercentages(t *testing.T) {
	checkParser(t, parsePercent, map[string]float64{"0": 0, "0.1%": 0.001, "100 %": 1},
		map[string]string{"0.01": "0.01% or 1%", "5": "0.1%", "101%": "0% to 100%"})
}

func TestQuantitiesReadBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := Rate(rapid.Int64Range(int64(minRate), int64(maxRate)).Draw(t, "rate"))
		b := Bytes(rapid.Int64Range(0, 1e13).Draw(t, "bytes"))
		d := time.Duration(rapid.Int64Range(0, int64(100*time.Hour)).Draw(t, "time"))
		gotRate, _ := parseRate(r.String())
		gotBytes, _ := parseBytes(b.String())
		gotTime, _ := parseDuration(formatDuration(d))
		if gotRate != r || gotBytes != b || gotTime != d {
			t.Fatalf("%d %d %d read back as %d %d %d", r, b, d, gotRate, gotBytes, gotTime)
		}
	})
}

func FuzzQuantity(f *testing.F) {
	for _, seed := range []string{"100 Mbit/s", "1.5ms", "64KiB", "0.1%", "1m30s", "1e400k"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if r, err := parseRate(text); err == nil && (r < minRate || r > maxRate) {
			t.Errorf("rate %d", r)
		}
		if a, err := parseAmount(text); err == nil && (a.Bytes < 0 || a.Packets < 0) {
			t.Errorf("amount %v", a)
		}
		if d, err := parseDuration(text); err == nil && (d < 0 || d > maxDuration) {
			t.Errorf("time %d", d)
		}
		if p, err := parsePercent(text); err == nil && (p < 0 || p > 1) {
			t.Errorf("fraction %v", p)
		}
	})
}
