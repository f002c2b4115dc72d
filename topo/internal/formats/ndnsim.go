package formats

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// readNdnSIM reads an annotated topology of ndnSIM.
func readNdnSIM(n *Network, in input) error {
	section := ""
	var previous Direction
	rateUnit := cmp.Or(n.units.Rate, headedRateUnit(in.text))
	seen := map[[2]string]bool{}
	for number, line := range lines(in.text) {
		w := words(line)
		var err error
		switch heading := strings.ToLower(w[0]); {
		case len(w) == 1 && (heading == "router" || heading == "link"):
			section = heading
		case section == "router":
			var node *Node
			node, err = n.addNode(number, w[0], w[0])
			if err == nil {
				node.position(word(w, 3), word(w, 2))
			}
		case section != "link":
		case len(w) < 2:
			err = n.errorf(number, "a link joins two nodes; write it as: from to 10Mbps 1 10ms 100")
		case seen[[2]string{w[1], w[0]}]:
			n.note(number, "skipped links that repeat an earlier one in reverse, as ndnSIM does: #")
		default:
			seen[[2]string{w[0], w[1]}] = true
			r := record{line: number, from: w[0], to: w[1], cost: positive(word(w, 3), "")}
			// What a line leaves out stays as it was for the link before.
			previous = Direction{Rate: n.bare(number, word(w, 2), rateUnit, "bit", "rate"), Delay: n.bare(number, word(w, 4), n.units.Delay, "s", "delay"), Queue: n.ns3Queue(number, word(w, 5))}.or(previous)
			r.Direction = previous
			r.Loss = n.ns3Loss(number, word(w, 6))
			err = n.addLink(r)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// headedRateUnit returns the unit that a comment such as "# x y capacity(kbps)" gives the rates, or nothing.
func headedRateUnit(text string) string {
	m := regexp.MustCompile(`(?m)^\s*#.*\b(?i:capacity|bandwidth) ?[(\[]([kKMG])bps[)\]]`).FindStringSubmatch(text)
	if m == nil {
		return ""
	}
	return m[1] + "bit"
}

// bare gives a number without a unit the one that was asked for, or else ndnSIM's, and says so.
func (n *Network) bare(line int, value, unit, ndnSIMs, quantity string) string {
	if v, isBare := number(value); isBare && v != 0 && unit == "" {
		n.note(line, fmt.Sprintf("links whose %s has no unit, and is read in %s as ndnSIM does; for another, write topology: {file: ..., %[1]s_unit: ...}: #", quantity, ndnSIMs))
	} else if isBare && v != 0 {
		n.note(line, fmt.Sprintf("links whose %s has no unit, and is read in %s, as a heading or an option says: #", quantity, unit))
	}
	return withUnit(value, cmp.Or(unit, ndnSIMs))
}

// ns3Attributes splits "ns3::Type,Key=Value,..." and puts everything in lower case.
func ns3Attributes(text string) (kind string, attributes map[string]string) {
	kind, rest, _ := strings.Cut(strings.ToLower(text), ",")
	attributes = map[string]string{}
	for pair := range strings.SplitSeq(rest, ",") {
		key, value, _ := strings.Cut(pair, "=")
		attributes[key] = value
	}
	return kind, attributes
}

func (n *Network) ns3Queue(line int, text string) string {
	kind, attributes := ns3Attributes(text)
	if !strings.HasPrefix(kind, "ns3::") {
		return positive(text, "")
	}
	if !strings.Contains(kind, "droptail") {
		n.note(line, "queues other than drop-tail that became FIFO; for RED, set queue: {kind: red} on a kernel that has it: #")
	}
	const ns3Default = "100"
	return cmp.Or(attributes["maxpackets"], withUnit(attributes["maxbytes"], "B"), strings.Replace(attributes["maxsize"], "b", "B", 1), ns3Default)
}

func (n *Network) ns3Loss(line int, text string) string {
	kind, attributes := ns3Attributes(text)
	rate, ok := number(attributes["errorrate"])
	if kind != "ns3::rateerrormodel" || !ok {
		if text != "" {
			n.note(line, "ignored error models other than ns3::RateErrorModel: #")
		}
		return ""
	}
	if unit := attributes["errorunit"]; !strings.HasSuffix(unit, "packet") {
		trials := 1000.0
		if strings.HasSuffix(unit, "bit") {
			trials *= 8
		}
		rate = 1 - math.Pow(1-rate, trials)
		n.note(line, "error rates by the byte or bit that became the loss of a 1 kB packet: #")
	}
	return strconv.FormatFloat(100*rate, 'g', 9, 64) + "%"
}
