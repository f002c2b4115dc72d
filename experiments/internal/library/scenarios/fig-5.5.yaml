name: fig-5.5
about: >
  Items and caches are a fifth of the thesis's, and arrivals five times as frequent, so loads and miss
  ratios are the same and delivery times are a fifth. The catalog of 2,000 items is our assumption.
defaults:
  link: {delay: 10us}
nodes:
  user: {}
  cache1: {cache: {size: 10000}}
  cache2: {cache: {size: 10000}}
  repo: {}
links:
  - {ends: [user, cache1], rate: 100Mbit}
  - {ends: [cache1, cache2], rate: 40Mbit}
  - {ends: [cache2, repo], rate: 100Mbit}
catalogs:
  - {prefix: /video, at: [repo], items: 2000, classes: 400, zipf: 1.7, chunks: 1000, packet_size: 1kB}
consumers:
  - {at: [user], prefix: /video, arrivals: {poisson: 5}, control: {kind: icp, timer: 10ms, beta: 0.5, window: 1}}
run: {duration: 55s, warmup: 5s}
