# A user polls a sensor's latest reading through a cache, which keeps it for a second. At 10 s the
# sensor moves to another router, and routes follow half a second later.
defaults: {link: {rate: 10Mbit, delay: 5ms}}
nodes:
  user: {}
  cache: {cache: {policy: ttl, ttl: 1s, renew: false}}
  here: {}
  there: {}
links: [{ends: [user, cache]}, {ends: [cache, here]}, {ends: [cache, there]}]
catalogs: [{prefix: /reading, at: here, items: 1, chunks: 1}]
consumers: [{at: user, prefix: /reading, arrivals: {every: 100ms}}]
reroute: 500ms
events: [{at: 10s, catalog: /reading, set: {at: there}}]
run: {duration: 20s}
expect:
  - {of: summary.totals.mean_age_s, min: 0.4s, max: 0.55s}
  - {of: downloads.status, equals: ok}
  - {of: nodes.produced, where: {node: there}, min: 8}
