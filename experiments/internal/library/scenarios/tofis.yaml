name: tofis
about: >
  The paper has no experiment, so this line of three TTL caches is ours. A Data frame takes Δ = 1 ms
  on each link. Frames are of one size, where eq. 2.1 assumes exponential ones.
defaults:
  link: {rate: 8Mbit}
  node: {aggregate: false}
nodes:
  user: {}
  r1: {cache: {policy: ttl, ttl: 100ms}}
  r2: {cache: {policy: ttl, ttl: 300ms}}
  r3: {cache: {policy: ttl, ttl: 1s}}
  server: {}
links:
  - {ends: [user, r1], rate: 100Mbit, delay: 10ms}
  - {ends: [r1, r2]}
  - {ends: [r2, r3]}
  - {ends: [r3, server]}
catalogs:
  - {prefix: /video, at: [server], items: 10000, zipf: 0.8, chunks: 1, packet_size: 1kB}
consumers:
  - {at: [user], prefix: /video, arrivals: {poisson: 600}, control: {kind: fixed}}
run: {duration: 30s, warmup: 2s}
