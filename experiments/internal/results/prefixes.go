package results

// Prefix is a row of prefixes.csv.
type Prefix struct {
	From, To, Prefix                string
	Interests, Data, Returns, Bytes uint64
}

// Prefixes has a row for each prefix that NDN applications have registered, and each direction of a link into which a node sent some of its packets.
var Prefixes = Table[Prefix]{"prefixes", []column[Prefix]{
	textColumn("from", func(r *Prefix) string { return r.From }),
	textColumn("to", func(r *Prefix) string { return r.To }),
	textColumn("prefix", func(r *Prefix) string { return r.Prefix }),
	countColumn("interests", func(r *Prefix) uint64 { return r.Interests }),
	countColumn("data", func(r *Prefix) uint64 { return r.Data }),
	countColumn("returns", func(r *Prefix) uint64 { return r.Returns }),
	countColumn("packet_bytes", func(r *Prefix) uint64 { return r.Bytes }),
}}
