name: macs
about: >
  The paper's catalog and caches, with equal clients at every node and the repository behind the
  first. Requests come faster than its one a second, and number 36,000 in place of 200,000.
  A level is a distance from the repository.
defaults:
  link: {rate: 1Gbit}
  node: {aggregate: false, cache: {size: 20}}
topology: {kind: tree, levels: 5, users: all, user_link: {delay: 20ms}}
nodes:
  repository: {cache: {size: 0}}
links:
  - {ends: [root, repository]}
catalogs:
  - {prefix: /video, at: [repository], items: 20000, zipf: 1, chunks: 1, packet_size: 200B}
consumers:
  - {at: users, prefix: /video, arrivals: {poisson: 1}, control: {kind: fixed}}
run: {duration: 30s, warmup: 12s}
