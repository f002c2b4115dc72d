name: fig-7.6
about: >
  The thesis's drawing and its capacities are lost, so this network only has its shape: 15 nodes, four users,
  two levels of caches and two repositories. Its split ratios cannot be compared with the thesis's. Items and caches
  are a fifth of its sizes.
defaults:
  link: {delay: 1ms, queue: {limit: 200}}
  node: {strategy: balance}
nodes:
  u1: {}
  u2: {}
  u3: {}
  u4: {}
  n5: &edge {cache: {size: 8000}}
  n6: *edge
  n7: *edge
  n8: *edge
  n9: &core {cache: {size: 16000}}
  n10: *core
  n11: *core
  n12: *core
  n13: *core
  r14: {}
  r15: {}
links:
  - {ends: [u1, n5], rate: 200Mbit}
  - {ends: [u2, n6], rate: 200Mbit}
  - {ends: [u3, n7], rate: 200Mbit}
  - {ends: [u4, n8], rate: 200Mbit}
  - {ends: [n5, n9], rate: 25Mbit}
  - {ends: [n5, n10], rate: 20Mbit}
  - {ends: [n6, n10], rate: 20Mbit}
  - {ends: [n6, n11], rate: 20Mbit}
  - {ends: [n7, n11], rate: 30Mbit}
  - {ends: [n7, n12], rate: 20Mbit}
  - {ends: [n8, n12], rate: 20Mbit}
  - {ends: [n8, n13], rate: 20Mbit}
  - {ends: [n9, r14], rate: 30Mbit}
  - {ends: [n10, r14], rate: 15Mbit}
  - {ends: [n10, r15], rate: 25Mbit}
  - {ends: [n11, r14], rate: 25Mbit}
  - {ends: [n11, r15], rate: 20Mbit}
  - {ends: [n12, r14], rate: 10Mbit}
  - {ends: [n12, r15], rate: 30Mbit}
  - {ends: [n13, r15], rate: 30Mbit}
routes: multipath
catalogs:
  - {prefix: /video, at: [r14, r15], items: 20000, classes: 2000, zipf: 1.7, chunks: 200, packet_size: 10kB}
consumers:
  - {at: [u1, u2, u3, u4], prefix: /video, arrivals: {poisson: 3.5}, control: {kind: raaqm, pmax: 0.1, beta: 0.2, window: 1, slow_start: true}}
run: {duration: 110s, warmup: 30s}
