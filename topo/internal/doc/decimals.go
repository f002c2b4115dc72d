package doc

import (
	"fmt"
	"regexp"
	"strings"
	"sync"
)

var (
	// A number with commas that can only be a decimal one, and one whose commas may separate thousands.
	surelyDecimal = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(^|[^\d,])(0,\d|\d{4},\d|\d+,(\d\d?|\d{4,})([^\d,]|$))`)
	})
	grouped      = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[1-9]\d{0,2}((?:,\d{3})+)(\.\d+)?(\D*)$`) })
	decimalComma = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(\d+),(\d+)`) })
	decimalPoint = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(^|[\s;|"])\d+\.\d+\s?[a-zA-Zµ%/]*($|[\s;|"])`) })
)

var groupedByPoints = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[1-9]\d{0,2}(\.\d{3})+(\D|$)`) })

// PointMayGroup reports whether the point in a number such as 1.200 could separate thousands.
func PointMayGroup(cell string) bool { return groupedByPoints().MatchString(cell) }

// decimalMarks says how a table's numbers write their decimals.
type decimalMarks struct {
	comma, point bool
	shownComma   bool // some number has one, beyond doubt
}

// findMarks looks at the whole table. One with semicolons comes from a country with decimal commas, unless it shows otherwise.
func findMarks(text string, separator rune) decimalMarks {
	if separator == ',' {
		return decimalMarks{point: true}
	}
	marks := decimalMarks{shownComma: surelyDecimal().MatchString(text), point: decimalPoint().MatchString(text)}
	marks.comma = marks.shownComma || separator == ';' && !marks.point
	return marks
}

// plain rewrites a number with commas. It refuses one such as 1,000 unless the table's other numbers tell which it is.
func (m decimalMarks) plain(cell string) (string, error) {
	if m.shownComma && PointMayGroup(cell) {
		return "", fmt.Errorf("%s has a point, where other numbers have decimal commas; write it with a comma, or without a separator of thousands", cell)
	}
	asDecimal, asThousands := decimalComma().ReplaceAllString(cell, "$1.$2"), strings.ReplaceAll(cell, ",", "")
	parts := grouped().FindStringSubmatch(cell)
	switch {
	case parts == nil:
		return asDecimal, nil
	case len(parts[1]) > len(",000") || parts[2] != "" || m.point && !m.comma:
		return asThousands, nil
	case m.comma && !m.point:
		return asDecimal, nil
	}
	return "", fmt.Errorf("%s could be %s or %s; write one of the two", cell, asThousands, asDecimal)
}
