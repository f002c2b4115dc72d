# Three ndnd forwarders carry a file over a limited, delayed link. It needs ndnd on PATH.
#
#   sudo ccnemu run ndnd.yaml
name: ndnd
defaults:
  link: {rate: 100Mbit, delay: 1ms}
  node: {external: 6363, command: sh forwarder.sh, ready: test -e /run/routed}
nodes: [user, router, repo]
links:
  - {ends: [user, router]}
  - {ends: [router, repo], rate: 10Mbit, delay: 10ms}
catalogs:
  - {prefix: /files, at: repo}   # only for its routes
events:
  - {at: 0s, node: repo, command: seq 300000 | ndnd put /files/numbers, for: 4s}
  - at: 1s
    node: user
    command: |
      set -e
      ndnd cat /files/numbers >/tmp/numbers
      seq 300000 | cmp - /tmp/numbers
      ndnd fw face-list
expect:
  - {of: commands.status, where: {node: user, timed: true}, equals: ok}
