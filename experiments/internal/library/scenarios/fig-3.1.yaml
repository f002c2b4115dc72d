name: fig-3.1
about: >
  The thesis's settings, with items of one size, which processor sharing does not notice.
  At load 0.8 the mean of a run this short strays from 4 s by chance, so judge by the replay.
defaults:
  link: {delay: 10us, queue: {kind: fair}}
nodes:
  user: {}
  cache1: {cache: {size: 5000}}
  cache2: {cache: {size: 5000}}
  repo: {}
links:
  - {ends: [user, cache1], rate: 10Mbit}
  - {ends: [cache1, cache2], rate: 20Mbit}
  - {ends: [cache2, repo], rate: 30Mbit}
catalogs:
  - {prefix: /video, at: [repo], items: 20000, classes: 2000, zipf: 2, chunks: 100, packet_size: 10kB}
consumers:
  - {at: [user], prefix: /video, arrivals: {poisson: 1}, control: {kind: fixed, window: 2}}
run: {duration: 1600s, warmup: 100s, speed: 15}
