# From 5 s on, an attacker asks for content that nobody answers. Its Interests fill the router's PIT,
# and the honest user's downloads begin to fail.
defaults: {link: {rate: 100Mbit, delay: 2ms}}
nodes:
  user: {}
  attacker: {}
  router: {pit: {size: 1000}}
  repo: {}
  void: {}
links: [{ends: [user, router]}, {ends: [attacker, router]}, {ends: [router, repo]}, {ends: [router, void], loss: 100%}]
catalogs:
  - {prefix: /v, at: repo, chunks: 20}
  - {prefix: /nothing, at: void, items: 1, chunks: 1000000}
consumers:
  - {at: user, prefix: /v, arrivals: {poisson: 10}, control: {give_up: 1s}}
  - {at: attacker, prefix: /nothing, downloads: [{item: 1, start: 5s}], control: {kind: cbr, rate: 40Mbit, lifetime: 4s, timeout: 1h}}
run: {duration: 15s, drain: 2s}
expect:
  - {of: series.value, where: {metric: pit_entries}, stat: max, equals: 1000}
  - {of: downloads.status, where: {node: user, start_s: ..4.9}, equals: ok}
  - {of: downloads.status, where: {node: user, status: refused}, stat: count, min: 30}
