package formats

import "strings"

// readInet reads what the generator Inet writes: the numbers of nodes and links, each node with its place, and each link with a weight.
func readInet(n *Network, in input) error {
	nodes := -1.0
	for line, text := range lines(in.text) {
		w := words(text)
		var err error
		switch {
		case nodes < 0:
			nodes, _ = number(word(w, 0))
		case len(w) != 3:
			err = n.errorf(line, "this is read as a file of Inet, whose lines after the first have three numbers; complete this one")
		case float64(len(n.Nodes)) < nodes:
			var node *Node
			node, err = n.addNode(line, w[0], w[0])
			if err == nil {
				node.position(w[1], w[2])
			}
		default:
			err = n.addLink(record{line: line, from: w[0], to: w[1]})
		}
		if err != nil {
			return err
		}
	}
	n.note(0, "read as a file of Inet; ignored the links' weights, which are lengths without a unit")
	return nil
}

// readCAIDA reads CAIDA's relationships between autonomous systems.
func readCAIDA(n *Network, in input) error {
	for line, text := range lines(in.text) {
		cells := strings.SplitN(text, "|", 3)
		if len(cells) < 3 {
			return n.errorf(line, "this is read as CAIDA's AS relationships; write each line as 1|2|-1")
		}
		if err := n.ensureNodes(line, cells[:2]...); err != nil {
			return err
		}
		if err := n.addLink(record{line: line, from: cells[0], to: cells[1], oneWay: true}); err != nil {
			return err
		}
	}
	n.note(0, "read as CAIDA's AS relationships; ignored who is a customer or a peer, so routes are shortest paths")
	return nil
}
