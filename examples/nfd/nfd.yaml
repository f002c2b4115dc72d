# A real NFD between two of ccnemu's nodes carries a file. It needs NFD and ndn-tools on PATH.
#
#   sudo ccnemu run nfd.yaml
name: nfd
protocol: ndn
defaults:
  link: {rate: 100Mbit, delay: 1ms}
nodes:
  user: {}
  router: {external: 6363, command: sh nfd.sh, ready: test -e /run/routed}
  repo: {command: seq 600000 | ndnputchunks /files/numbers, ready: nfdc route list | grep -q /files/numbers}
links:
  - {ends: [user, router]}
  - {ends: [router, repo], rate: 10Mbit, delay: 10ms}
catalogs:
  - {prefix: /files, at: repo}   # only for NFD's routes
events:
  - at: 0s
    node: user
    command: |
      set -e
      ndncatchunks /files/numbers >/tmp/numbers
      seq 600000 | cmp - /tmp/numbers
  - {at: 5s, node: router, command: nfdc face list}
expect:
  - {of: commands.status, where: {node: user, timed: true}, equals: ok}
