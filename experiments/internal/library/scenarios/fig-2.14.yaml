name: fig-2.14
about: The thesis's tree of two leaves and a root, and otherwise as fig-2.10.
defaults:
  link: {rate: 1Gbit}
  node: {aggregate: false}
nodes:
  user1: {}
  user2: {}
  leaf1: {cache: {size: 25}}
  leaf2: {cache: {size: 25}}
  second: {cache: {size: 50}}
  repo: {}
links:
  - {ends: [user1, leaf1], delay: 10ms}
  - {ends: [user2, leaf2], delay: 10ms}
  - {ends: [leaf1, second]}
  - {ends: [leaf2, second]}
  - {ends: [second, repo]}
catalogs:
  - {prefix: /video, at: [repo], items: 20000, zipf: 1.7, chunks: 1, packet_size: 200B}
consumers:
  - {at: [user1, user2], prefix: /video, arrivals: {poisson: 1500}, control: {kind: fixed}}
run: {duration: 14s, warmup: 3s}
