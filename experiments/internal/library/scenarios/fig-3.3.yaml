name: fig-3.3
about: >
  The thesis's settings, with warm caches and items of one size. Its drawing of the tree is lost; two branches
  under one second-level cache is what its parameters name.
defaults:
  link: {delay: 10us, queue: {kind: fair}}
nodes:
  user1: {}
  user2: {}
  leaf1: {cache: {size: 5000, warm: true}}
  leaf2: {cache: {size: 5000, warm: true}}
  root: {cache: {size: 5000, warm: true}}
  repo: {}
links:
  - {ends: [user1, leaf1], rate: 30Mbit}
  - {ends: [user2, leaf2], rate: 30Mbit}
  - {ends: [leaf1, root], rate: 20Mbit}
  - {ends: [leaf2, root], rate: 20Mbit}
  - {ends: [root, repo], rate: 10Mbit}
catalogs:
  - {prefix: /video, at: [repo], items: 20000, classes: 2000, zipf: 2, chunks: 100, packet_size: 10kB}
consumers:
  - {at: [user1], prefix: /video, arrivals: {poisson: 1}, control: {kind: fixed, window: 2}}
  - {at: [user2], prefix: /video, arrivals: {poisson: 1}, control: {kind: fixed, window: 2}}
run: {duration: 220s, warmup: 20s, speed: 4}
