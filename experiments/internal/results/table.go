// Package results defines the files of a results folder, and writes and reads them.
package results

import (
	"encoding/json"
	"math"
	"strconv"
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

func (n Number) String() string {
	if !n.Known() {
		return ""
	}
	// Nine digits keep a start time to the microsecond, and drop the noise of rounding.
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(float64(n), 'g', 9, 64), 64)
	if size := math.Abs(rounded); size != 0 && size < 1e-9 {
		return strconv.FormatFloat(rounded, 'g', -1, 64)
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64)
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
	name string
	cell func(*R) string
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
	return column[R]{name, func(r *R) string { return get(r).String() }}
}

func countColumn[R any, N ~int | ~int64 | ~uint32 | ~uint64](name string, get func(*R) N) column[R] {
	return column[R]{name, func(r *R) string { return strconv.FormatInt(int64(get(r)), 10) }}
}

func textColumn[R any](name string, get func(*R) string) column[R] {
	return column[R]{name, func(r *R) string { return text.Escape(get(r)) }}
}
