# The shorter of two paths dies, and no routing follows. ASF moves the download to the other.
# With --set defaults.node.strategy=best it never ends.
defaults:
  link: {rate: 10Mbit, delay: 5ms}
  node: {strategy: asf}
nodes: [user, near, far, repo]
links: [{ends: [user, near]}, {ends: [near, repo]}, {ends: [user, far], delay: 10ms}, {ends: [far, repo], delay: 10ms}]
routes: multipath
catalogs: [{prefix: /v, at: repo, items: 1, chunks: 20000}]
consumers: [{at: user, prefix: /v, downloads: [{item: 1}]}]
events: [{at: 6s, link: [near, repo], set: {state: down}}]
expect:
  - {of: downloads.time_s, max: 21s}
  - {of: splits.ratio, where: {node: user, via: far}, min: 50%}
  - {of: counters.value, where: {node: user, counter: asf.probes}, min: 1}
