//go:build linux

package lab

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/ccnemu/ccnemu/emu/internal/keeper"
	"github.com/ccnemu/ccnemu/nodes/daemon"
	"github.com/ccnemu/ccnemu/topo"
)

// Under NDN, each of our nodes has a socket for applications in a folder of its own. A program of
// that node sees the folder where NFD's would be. Nobody else but root can reach it.
const socketsFolder = "sockets"

func servesApplications(s *topo.Scenario, id topo.NodeID) bool {
	return s.Protocol == topo.NDN && s.Nodes[id].External == 0
}

func (f folder) socketFolder(id topo.NodeID) string {
	return filepath.Join(f.file(socketsFolder), fmt.Sprint(id))
}

func (l *Lab) makeSocketFolders() error {
	s := l.Scenario()
	for id := range topo.NodeID(len(s.Nodes)) {
		if !servesApplications(s, id) {
			continue
		}
		if err := os.MkdirAll(l.folder.socketFolder(id), 0o700); err != nil {
			return err
		}
		if err := os.Chmod(l.folder.socketFolder(id), 0o755); err != nil {
			return err
		}
	}
	return nil
}

// transportVariables point NDN's libraries at the node's socket, whatever their user's own settings say.
func transportVariables() []string {
	const uri = "unix://" + keeper.SocketFolder + "/" + keeper.SocketName
	return []string{"NDN_CLIENT_TRANSPORT=" + uri, "NDNTS_UPLINK=" + uri}
}

// keychainVariables have each program of ndn-cxx keep a keychain in memory, unless its user has one or names one.
// Otherwise it would make one in the home folder, and of two programs that do so at once, one dies.
func keychainVariables(home string) []string {
	_, err := os.Stat(filepath.Join(home, ".ndn"))
	if err == nil || os.Getenv("NDN_CLIENT_PIB") != "" || os.Getenv("NDN_CLIENT_TPM") != "" {
		return nil
	}
	return []string{"NDN_CLIENT_PIB=pib-memory:", "NDN_CLIENT_TPM=tpm-memory:"}
}

// registeredAbove returns the longest prefix of a name that applications have registered, and their nodes. There may be none.
func (l *Lab) registeredAbove(ctx context.Context, name string) (longest string, at []topo.NodeID, err error) {
	s := l.Scenario()
	if s.Protocol != topo.NDN {
		return "", nil, nil
	}
	registered := make([][]string, len(s.Nodes))
	err = l.askAll(ctx, func(id topo.NodeID, c *daemon.Client) error {
		report, err := c.Report(ctx, false)
		if err == nil {
			registered[id] = report.Stats.Registered
		}
		return err
	})
	for id, prefixes := range registered {
		for _, prefix := range prefixes {
			prefix = unescaped(prefix)
			covers := strings.HasPrefix(unescaped(name)+"/", strings.TrimSuffix(prefix, "/")+"/")
			if covers && len(prefix) > len(longest) {
				longest, at = prefix, nil
			}
			if prefix == longest {
				at = append(at, topo.NodeID(id))
			}
		}
	}
	return longest, at, err
}

// unescaped lets /my%20file and "/my file" be compared.
func unescaped(name string) string {
	plain, err := url.PathUnescape(name)
	if err != nil {
		return name
	}
	return plain
}
