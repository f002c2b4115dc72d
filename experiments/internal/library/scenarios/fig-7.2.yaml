name: fig-7.2
about: >
  The thesis's link and starts, four times faster. It does not give RAAQM's parameters for this figure;
  we take the row (0.1, 0.2) of its Table 7.1, and items that outlast the run.
nodes: [user, repo]
links:
  - {ends: [user, repo], rate: 100Mbit, delay: 1ms, queue: {limit: 100}}
catalogs:
  - {prefix: /video, at: [repo], chunks: 1000000, packet_size: 10kB}
consumers:
  - at: [user]
    prefix: /video
    downloads: [{item: 1, start: 1s}, {item: 2, start: 15s}, {item: 3, start: 30s}]
    control: {kind: raaqm, pmax: 0.1, beta: 0.2, window: 1, slow_start: true, timeout: 1s, lifetime: 1s}
run: {duration: 50s, drain: 0s, speed: 4}
