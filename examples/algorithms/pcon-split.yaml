# PCON's strategy starts on the shortest path. Marks move its Interests until both paths are full.
defaults:
  link: {rate: 100Mbit, delay: 5ms}
  node: {marking: true, strategy: pcon}
nodes: [user, narrow, wide, repo]
links: [{ends: [user, narrow]}, {ends: [narrow, repo], rate: 5Mbit}, {ends: [user, wide]}, {ends: [wide, repo], rate: 15Mbit}]
routes: multipath
catalogs: [{prefix: /v, at: repo, items: 1, chunks: 1000000}]
consumers: [{at: user, prefix: /v, downloads: [{item: 1}], control: pcon}]
run: {duration: 90s, warmup: 60s, drain: 0s}
expect: [{of: links.utilization, where: {from: repo}, min: 75%}]
