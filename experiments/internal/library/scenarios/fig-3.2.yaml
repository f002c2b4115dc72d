name: fig-3.2
about: >
  The thesis's settings, with warm caches and items of one size, which processor sharing does not notice.
  Case IV is not drawn there; its rates of 20, 30 and 10 Mbit/s are ours. A window of 2 cannot fill a route of three links, which the closed form assumes it does.
defaults:
  link: {delay: 10us, queue: {kind: fair}}
nodes:
  user: {}
  cache1: {cache: {size: 5000, warm: true}}
  cache2: {cache: {size: 5000, warm: true}}
  repo: {}
links:
  - {ends: [user, cache1], rate: 30Mbit}
  - {ends: [cache1, cache2], rate: 10Mbit}
  - {ends: [cache2, repo], rate: 20Mbit}
catalogs:
  - {prefix: /video, at: [repo], items: 20000, classes: 2000, zipf: 2, chunks: 100, packet_size: 10kB}
consumers:
  - {at: [user], prefix: /video, arrivals: {poisson: 1}, control: {kind: fixed, window: 2}}
run: {duration: 200s, warmup: 20s, speed: 5}
