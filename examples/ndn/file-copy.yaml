# Two nodes fetch a file, the second from a cache. It needs ndn-tools on PATH.
#
#   sudo ccnemu run file-copy.yaml
protocol: ndn
topology: {file: campus.conf}
defaults:   # as with NFD
  node: {cache: {size: 65536}, marking: true}
  link: {queue: {limit: 100000}}
nodes:
  south: {command: seq 600000 | ndnputchunks /south/numbers}
events:
  - {at: 1s, node: north, command: ndncatchunks /south/numbers >/tmp/copy && seq 600000 | cmp - /tmp/copy}
  - {at: 3s, node: hub, command: ndncatchunks /south/numbers >/tmp/copy && seq 600000 | cmp - /tmp/copy}
expect:
  - {of: caches.hits, where: {node: hub, prefix: /south/numbers}, min: 512}
