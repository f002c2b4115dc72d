# A producer and a consumer of one's own, written with NDNts. The second fetch comes from the hub's cache.
#
#   npm ci && sudo ccnemu run own.yaml
protocol: ndn
topology: {file: campus.conf}
nodes:
  hub: {cache: {size: 1000}}
  south: {command: node producer.mjs /south/numbers, ready: test -e /run/registered}
events:
  - at: 0s
    node: north
    command: node consumer.mjs /south/numbers && node consumer.mjs /south/numbers
expect:
  - {of: commands.status, where: {node: north}, equals: ok}
  - {of: caches.hits, where: {node: hub, prefix: /south/numbers}, min: 74}
