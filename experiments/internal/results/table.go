// Package results defines the files of a results folder, and writes and reads them.
package results

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/ccnemu/ccnemu/internal/text"
)

// Number is a quantity that may be missing. NaN is written as an empty cell or
// null, and so is an infinity, which no mean can use.
type Number float64

// Missing is the Number that is not there.
func Missing() Number { return Number(math.NaN()) }

// Known reports whether n is a finite number.
func (n Number) Known() bool { return text.Known(float64(n)) }

func (n Number) String() string { return string(n.appendTo(nil)) }

// significant digits keep a start time to the microsecond, and drop the noise of rounding.
const significant = 9

// appendTo writes the number without an exponent, unless it is tiny. Most of a large run's writing is this.
func (n Number) appendTo(b []byte) []byte {
	const tiniestExponent = -9
	v := float64(n)
	switch {
	case !n.Known():
		return b
	case v == math.Trunc(v) && math.Abs(v) < 1e9:
		return strconv.AppendInt(b, int64(v), 10)
	case v < 0:
		b, v = append(b, '-'), -v
	}
	var room [24]byte
	scientific := strconv.AppendFloat(room[:0], v, 'e', significant-1, 64) // d.dddddddde±dd
	exponent, _ := strconv.Atoi(string(scientific[significant+2:]))
	if exponent < tiniestExponent {
		rounded, _ := strconv.ParseFloat(string(scientific), 64)
		return strconv.AppendFloat(b, rounded, 'g', -1, 64)
	}
	scientific[1] = scientific[0]
	digits, whole := bytes.TrimRight(scientific[1:significant+1], "0"), exponent+1
	switch {
	case whole <= 0:
		return append(appendZeros(append(b, "0."...), -whole), digits...)
	case whole >= len(digits):
		return appendZeros(append(b, digits...), whole-len(digits))
	}
	return append(append(append(b, digits[:whole]...), '.'), digits[whole:]...)
}

func appendZeros(b []byte, count int) []byte {
	for range count {
		b = append(b, '0')
	}
	return b
}

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.Known() {
		return []byte("null"), nil
	}
	return []byte(n.String()), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(data []byte) error {
	*n = Missing()
	return json.Unmarshal(data, (*float64)(n))
}

// Seconds converts a time.
func Seconds(d time.Duration) Number { return Number(d.Seconds()) }

// Ratio divides, and is missing where that has no result.
func Ratio[A, B ~int | ~int64 | ~uint32 | ~uint64 | ~float64](a A, b B) Number {
	if b == 0 {
		return Missing()
	}
	return Number(float64(a) / float64(b))
}

// Table describes one CSV file with rows of type R.
type Table[R any] struct {
	Name    string // without .csv
	columns []column[R]
}

type column[R any] struct {
	name       string
	appendCell func([]byte, *R) []byte
}

// Columns returns the header.
func (t Table[R]) Columns() []string {
	names := make([]string, len(t.columns))
	for i, c := range t.columns {
		names[i] = c.name
	}
	return names
}

func numberColumn[R any](name string, get func(*R) Number) column[R] {
	return column[R]{name, func(b []byte, r *R) []byte { return get(r).appendTo(b) }}
}

func countColumn[R any, N ~int | ~int64 | ~uint32 | ~uint64](name string, get func(*R) N) column[R] {
	return column[R]{name, func(b []byte, r *R) []byte { return strconv.AppendInt(b, int64(get(r)), 10) }}
}

func textColumn[R any](name string, get func(*R) string) column[R] {
	return column[R]{name, func(b []byte, r *R) []byte { return appendText(b, text.Escape(get(r))) }}
}

// appendText writes a cell of a CSV file. One that may need quotes is left to the library.
func appendText(b []byte, cell string) []byte {
	mayNeedQuotes := func(c rune) bool { return c <= ' ' || c > '~' || c == ',' || c == '"' || c == '\\' }
	if !strings.ContainsFunc(cell, mayNeedQuotes) {
		return append(b, cell...)
	}
	line := bytes.NewBuffer(b)
	_ = csv.NewWriter(line).WriteAll([][]string{{cell}}) // a buffer does not fail
	return line.Bytes()[:line.Len()-1]
}
