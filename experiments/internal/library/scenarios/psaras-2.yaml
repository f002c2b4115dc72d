name: psaras-2
about: >
  Topology II, whose drawing is lost: a binary tree of three levels is ours, and so is how the
  paper's range of popularity ratios is spread over the leaves. Otherwise as psaras-1.
defaults:
  link: {rate: 1Gbit}
  node: {aggregate: false, cache: {size: 200}}
topology: {kind: tree, levels: 3, users: leaves, user_link: {delay: 50ms}}
nodes:
  server: {cache: {size: 0}}
links:
  - {ends: [root, server]}
catalogs:
  - {prefix: /poi, at: [server], items: 10, classes: 1, chunks: 1, packet_size: 200B}
  - {prefix: /pool, at: [server], items: 1000000, classes: 1, chunks: 1, packet_size: 200B}
consumers:
  - {at: [n3-user], prefix: /poi, arrivals: {poisson: 0.2}, control: {kind: fixed}}
  - {at: [n3-user], prefix: /pool, arrivals: {poisson: 199.8}, control: {kind: fixed}}
  - {at: [n4-user], prefix: /poi, arrivals: {poisson: 2}, control: {kind: fixed}}
  - {at: [n4-user], prefix: /pool, arrivals: {poisson: 198}, control: {kind: fixed}}
  - {at: [n5-user], prefix: /poi, arrivals: {poisson: 4}, control: {kind: fixed}}
  - {at: [n5-user], prefix: /pool, arrivals: {poisson: 196}, control: {kind: fixed}}
  - {at: [n6-user], prefix: /poi, arrivals: {poisson: 10}, control: {kind: fixed}}
  - {at: [n6-user], prefix: /pool, arrivals: {poisson: 190}, control: {kind: fixed}}
run: {duration: 180s, warmup: 20s, speed: 3}
