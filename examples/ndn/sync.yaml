# Four nodes keep their state in step with State Vector Sync, written with NDNts.
#
#   npm ci && sudo ccnemu run sync.yaml
protocol: ndn
topology: {file: campus.conf}
defaults:
  node: {strategy: {/chat: multicast}}
events:
  - {at: 0s, node: [north, east, south, west], command: node sync.mjs /chat 4, for: 60s}
expect:
  - {of: commands.status, equals: ok}
