name: fig-5.7
about: >
  Scaled like fig-5.5, to a fifth of the delivery times. The thesis gives the links alone: the arrival
  rate of each group of users is ours, and so is `balance` for the multi-homed one, whose window spans both paths.
defaults:
  link: {rate: 100Mbit, delay: 10us}
nodes:
  left: {}
  both: {strategy: balance}
  right: {}
  left1: &cache {cache: {size: 10000}}
  left2: *cache
  right1: *cache
  right2: *cache
  leftRepo: {}
  rightRepo: {}
links:
  - {ends: [left, left1]}
  - {ends: [both, left1]}
  - {ends: [left1, left2]}
  - {ends: [left2, leftRepo], rate: 60Mbit}
  - {ends: [right, right1]}
  - {ends: [both, right1]}
  - {ends: [right1, right2], rate: 60Mbit}
  - {ends: [right2, rightRepo]}
routes: multipath
catalogs:
  - {prefix: /video, at: [leftRepo, rightRepo], items: 2000, classes: 400, zipf: 1.7, chunks: 1000, packet_size: 1kB}
consumers:
  - {at: [left, both, right], prefix: /video, arrivals: {poisson: 2}, control: {kind: icp, timer: adaptive, beta: 0.5, window: 1}}
run: {duration: 35s, warmup: 5s, speed: 0.3}
