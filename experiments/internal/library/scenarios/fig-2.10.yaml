name: fig-2.10
about: >
  The thesis's 20,000 items of one chunk. A cache under independent requests knows no time, so the
  rates are ours. Only the user's link has a delay, so a miss is fetched before the next request.
defaults:
  link: {rate: 1Gbit}
  node: {aggregate: false}
nodes:
  user: {}
  cache: {cache: {size: 25, policy: random}}
  repo: {}
links:
  - {ends: [user, cache], delay: 10ms}
  - {ends: [cache, repo]}
catalogs:
  - {prefix: /video, at: [repo], items: 20000, zipf: 1.7, chunks: 1, packet_size: 200B}
consumers:
  - {at: [user], prefix: /video, arrivals: {poisson: 3000}, control: {kind: fixed}}
run: {duration: 20s, warmup: 2s}
