name: fig-6.3
about: >
  The links of table-6.1. The thesis gives neither ICP's timer nor the virtual queues' limit here:
  we take 2.5 ms, which the 10 kB buffer just holds, and 100 Interests. Rates are from 1.5 s on, at a fifth of real time.
defaults:
  link: {delay: 168us, queue: {limit: 10kB}}
nodes: {user: {}, router: {}, repo: {}}
links:
  - {ends: [user, router], rate: 100Mbit}
  - {ends: [router, repo], rate: 40Mbit}
catalogs:
  - {prefix: /v, at: [repo], chunks: 1000000, packet_size: 1kB}
consumers:
  - at: [user]
    prefix: /v
    downloads: [{item: 1}, {item: 2, start: 0.5s}]
    control: {kind: icp, timer: 2.5ms, timeout: 10ms, beta: 0.5, window: 1}
  - {at: [user], prefix: /v, downloads: [{item: 3, start: 1s}], control: {kind: cbr, rate: 40Mbit}}
run: {duration: 5s, drain: 0s, speed: 0.2}
