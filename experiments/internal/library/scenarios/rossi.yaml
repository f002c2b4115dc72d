name: rossi
about: >
  The paper's 10^8 files at α = 1.25, as one chunk each. A node's even share is 100 files where the
  paper has 1,000, and a memory module is a tenth of that, as there. Caches start warm.
  The repository is behind one node, drawn by topology.seed; the paper averages over many runs.
defaults:
  link: {rate: 1Gbit}
  node: {aggregate: false, cache: {size: 100, warm: true}}
topology: {kind: abilene, users: all, user_link: {delay: 20ms}}
nodes:
  repository: {cache: {size: 0}}
links:
  - {ends: [random 1, repository]}
cache_budget: {total: 1100, unit: 10}
catalogs:
  - {prefix: /video, at: [repository], items: 100000000, zipf: 1.25, chunks: 1, packet_size: 200B}
consumers:
  - {at: users, prefix: /video, arrivals: {poisson: 1}, control: {kind: fixed}}
run: {duration: 14s, warmup: 4s}
