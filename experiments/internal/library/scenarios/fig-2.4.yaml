name: fig-2.4
about: >
  The thesis's catalog and arrivals. Items and caches have 138 times fewer chunks, and links 138
  times its delay, so a cache holds as many items and a download lasts as long. Chunks are 200 bytes.
defaults:
  link: {rate: 100Mbit, delay: 138ms}
  node: {aggregate: false}
nodes:
  user: {}
  cache: {cache: {size: 1450}}
  repo: {}
links:
  - {ends: [user, cache]}
  - {ends: [cache, repo]}
catalogs:
  - {prefix: /video, at: [repo], items: 20000, classes: 400, zipf: 2, chunks: 5, size_law: geometric, packet_size: 200B}
consumers:
  - {at: [user], prefix: /video, arrivals: {poisson: 40}, control: {kind: fixed, window: 1}}
run: {duration: 1200s, warmup: 150s, speed: 50}
