package results

import "github.com/ccnemu/ccnemu/nodes"

// Packet is a row of packets.csv.
type Packet struct {
	Time       Number
	Node, Face string
	Event      nodes.Event
}

var packetKinds = map[nodes.Kind]string{nodes.Interest: "interest", nodes.Data: "data", nodes.Return: "return"}

// downloadOf returns the id that a flow has in downloads.csv or flows.csv. Those of programs and of transfers have none.
func downloadOf(flow nodes.Flow) Number {
	const firstForeign = 1 << 30
	id := flow &^ nodes.Unmeasured
	if id == 0 || id >= firstForeign {
		return Missing()
	}
	return Number(id)
}

// Packets is the optional log of what the nodes did with each packet.
var Packets = Table[Packet]{"packets", []column[Packet]{
	numberColumn("time_s", func(r *Packet) Number { return r.Time }),
	textColumn("node", func(r *Packet) string { return r.Node }),
	textColumn("event", func(r *Packet) string { return string(r.Event.Action) }),
	textColumn("packet", func(r *Packet) string { return kindOf(r.Event.Kind) }),
	textColumn("name", func(r *Packet) string { return r.Event.Name }),
	textColumn("face", func(r *Packet) string { return r.Face }),
	numberColumn("id", func(r *Packet) Number { return downloadOf(r.Event.Flow) }),
	textColumn("reason", func(r *Packet) string { return string(r.Event.Reason) }),
}}

func kindOf(k nodes.Kind) string {
	word, isWhole := packetKinds[k]
	if !isWhole {
		return "fragment"
	}
	return word
}
