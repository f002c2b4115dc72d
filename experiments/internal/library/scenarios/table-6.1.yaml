name: table-6.1
about: >
  The thesis says 1 ms of delay, but its 2.42 s for a window of 2 means a whole round trip of 0.97 ms,
  which is what these links give. It does not say how a fixed window meets a loss. A sliding one stalls behind the
  lost chunk; one that counts unanswered Interests (the variant "counting") does not. Run at a seventh of real
  time, as the round trip is so short.
defaults:
  link: {delay: 168us, queue: {limit: 10kB}}
nodes: {user: {}, router: {}, repo: {}}
links:
  - {ends: [user, router], rate: 100Mbit}
  - {ends: [router, repo], rate: 40Mbit}
catalogs:
  - {prefix: /v, at: [repo], chunks: 5000, packet_size: 1kB}
consumers:
  - {at: [user], prefix: /v, downloads: [{item: 1}], control: {kind: fixed, window: 10, timeout: 10ms, sliding: true}}
run: {speed: 0.143}
