package topo

import (
	"errors"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

// Protocol is the packet format that a scenario's own nodes speak.
type Protocol string

// The protocols.
const (
	CCNx Protocol = "ccnx"
	NDN  Protocol = "ndn"
)

// ndnPort is where a node of NDN listens for its external neighbours.
const ndnPort UDPPort = 6363

// maxNDNFrame keeps a Data within the 8,800 bytes that NDN's programs take, with their link headers.
const maxNDNFrame Bytes = 8800

// Port returns where the scenario's own nodes listen for their external neighbours.
func (s *Scenario) Port() UDPPort {
	if s.Protocol == NDN {
		return ndnPort
	}
	return CCNxPort
}

// Multipath reports whether the routes use more than the shortest paths.
func (s *Scenario) Multipath() bool { return s.routing.mode == multipath }

var errNoCRC = errors.New("NDN has no CRC32C, and each Data carries a SHA-256 signature; remove validation")

// checkProtocol refuses the keys that NDN would ignore.
func (b *binding) checkProtocol(root *doc.Node) error {
	s := b.s
	if s.Protocol != NDN {
		return nil
	}
	var errs []error
	if s.Chunking != chunkings()[usualChunking] {
		errs = append(errs, doc.Errorf(root.Place("chunking"), "chunking is CCNx's, and NDN has one way to number segments; remove it"))
	}
	for i, c := range s.Catalogs {
		if c.Format.CRC {
			errs = append(errs, placed(entry(root, "catalogs", i).Place("validation"), "", errNoCRC))
		}
		if c.frameBound() > maxNDNFrame {
			b.note(entry(root, "catalogs", i).Pos.String(), "packets of NDN have at most %s, so only ccnemu's own nodes and consumers take those of %s", maxNDNFrame, c.Prefix)
		}
		if first := segments(c.Prefix); len(first) > 0 && (first[0] == "localhost" || first[0] == "localhop") {
			errs = append(errs, doc.Errorf(entry(root, "catalogs", i).Place("prefix"), "NDN does not route the names under /%s; choose another prefix", first[0]))
		}
	}
	return errors.Join(errs...)
}
