# Five caches on a line, under ProbCache. To set the placements side by side:
#   ccnemu sweep placement.yaml --engine sim --vary defaults.node.cache.placement=lce,lcd,probcache,betweenness,hash
# The same works for defaults.node.cache.policy=lru,slru,s3fifo.
defaults:
  link: {rate: 1Gbit, delay: 5ms}
  node: {cache: {size: 100, placement: probcache}}
nodes: {user: {cache: {size: 0}}, c1: {}, c2: {}, c3: {}, c4: {}, c5: {}, repo: {cache: {size: 0}}}
links: [{ends: [user, c1]}, {ends: [c1, c2]}, {ends: [c2, c3]}, {ends: [c3, c4]}, {ends: [c4, c5]}, {ends: [c5, repo]}]
catalogs: [{prefix: /v, at: repo, items: 10000, zipf: 0.8, chunks: 1}]
consumers: [{at: user, prefix: /v, arrivals: {poisson: 100}}]
run: {duration: 2000s, warmup: 1000s, speed: 50}
expect: [{of: summary.totals.failed, equals: 0}]
