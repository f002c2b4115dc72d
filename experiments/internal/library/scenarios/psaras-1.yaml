name: psaras-1
about: >
  Topology I, whose drawing is lost: the leaves R2, R3 and R4 under R1, as the text has them. Each leaf
  gets μ = N requests a second. Ten packets of interest, not one, give ten times the samples.
  The other requests go to a pool of a million packets, unless a variant says otherwise.
defaults:
  link: {rate: 1Gbit}
  node: {aggregate: false, cache: {size: 200}}
nodes:
  R1: {}
  R2: {}
  R3: {}
  R4: {}
  user2: {cache: {size: 0}}
  user3: {cache: {size: 0}}
  user4: {cache: {size: 0}}
  server: {cache: {size: 0}}
links:
  - {ends: [user2, R2], delay: 50ms}
  - {ends: [user3, R3], delay: 50ms}
  - {ends: [user4, R4], delay: 50ms}
  - {ends: [R2, R1]}
  - {ends: [R3, R1]}
  - {ends: [R4, R1]}
  - {ends: [R1, server]}
catalogs:
  - {prefix: /poi, at: [server], items: 10, classes: 1, chunks: 1, packet_size: 200B}
  - {prefix: /pool, at: [server], items: 1000000, classes: 1, chunks: 1, packet_size: 200B}
consumers:
  - {at: [user2], prefix: /poi, arrivals: {poisson: 2}, control: {kind: fixed}}
  - {at: [user2], prefix: /pool, arrivals: {poisson: 198}, control: {kind: fixed}}
  - {at: [user3], prefix: /poi, arrivals: {poisson: 6}, control: {kind: fixed}}
  - {at: [user3], prefix: /pool, arrivals: {poisson: 194}, control: {kind: fixed}}
  - {at: [user4], prefix: /poi, arrivals: {poisson: 20}, control: {kind: fixed}}
  - {at: [user4], prefix: /pool, arrivals: {poisson: 180}, control: {kind: fixed}}
run: {duration: 120s, warmup: 5s, speed: 5}
