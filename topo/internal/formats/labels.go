package formats

import (
	"regexp"
	"strconv"
	"strings"
	"sync"
)

var (
	opticalCarrier = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?i)^(OC|STM)[- ]?(\d{1,3})c?(/STM-?\d+)?$`) })
	// A rate in bits, perhaps before the name of its technology.
	spelledRate = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^(\d+(?:\.\d+)?) ?([kKMG])(?:bps|b/s|bit/s|bits?|bE|igE|E)?( [A-Z][\w-]*)?$`)
	})
	// The circuits of the telephone network, in kbit/s.
	circuits = map[string]string{"T1": "1544", "DS1": "1544", "E1": "2048", "E3": "34368", "T3": "44736", "DS3": "44736"}
)

// rateOfLabel returns nothing for a label that names no rate, or a range or a bound such as "<10 Gbps".
func rateOfLabel(label string) string {
	if m := spelledRate().FindStringSubmatch(label); m != nil {
		return positive(m[1], m[2]+"bit")
	}
	m := opticalCarrier().FindStringSubmatch(label)
	if m == nil {
		return withUnit(circuits[strings.ReplaceAll(label, "-", "")], "kbit")
	}
	const oc1 = 51_840 // kbit/s; an STM-1 is an OC-3
	level, _ := strconv.Atoi(m[2])
	if strings.EqualFold(m[1], "STM") {
		level *= 3
	}
	return positive(strconv.Itoa(level*oc1), "kbit")
}
