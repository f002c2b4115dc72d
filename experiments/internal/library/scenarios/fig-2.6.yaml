name: fig-2.6
about: >
  The thesis's tree, scaled like fig-2.4: 138 times fewer chunks, and 138 times the delay. Round
  trips are divided by 138 again. Level 1 is the leaves, each with the 40 requests a second of fig-2.4.
defaults:
  link: {rate: 100Mbit, delay: 138ms}
  node: {aggregate: false, cache: {size: 1450}}
topology: {kind: tree, levels: 4, users: leaves}
nodes:
  root: {cache: {size: 0}}
catalogs:
  - {prefix: /video, at: root, items: 20000, classes: 400, zipf: 2, chunks: 5, size_law: geometric, packet_size: 200B}
consumers:
  - {at: users, prefix: /video, arrivals: {poisson: 40}, control: {kind: fixed, window: 1}}
run: {duration: 200s, warmup: 70s, speed: 4}
