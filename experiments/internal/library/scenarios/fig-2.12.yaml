name: fig-2.12
about: Two caches in a line, and otherwise as fig-2.10.
defaults:
  link: {rate: 1Gbit}
  node: {aggregate: false}
nodes:
  user: {}
  first: {cache: {size: 25}}
  second: {cache: {size: 25}}
  repo: {}
links:
  - {ends: [user, first], delay: 10ms}
  - {ends: [first, second]}
  - {ends: [second, repo]}
catalogs:
  - {prefix: /video, at: [repo], items: 20000, zipf: 1.7, chunks: 1, packet_size: 200B}
consumers:
  - {at: [user], prefix: /video, arrivals: {poisson: 3000}, control: {kind: fixed}}
run: {duration: 18s, warmup: 3s}
