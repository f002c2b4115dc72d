version: 1
name: every key
about: "Uses each key once: see #1"
defaults:
  link: {rate: 100Mbit, delay: 1ms, queue: {kind: fifo, limit: 64kB}}
  node: {strategy: balance}
nodes:
  user: {aggregate: false, repeats: absorb, backpressure: true, tcp_control: reno}
  São Paulo: {cache: {size: 50MB, policy: lru}, shaper: {burst: 4kB, window: 50ms, limit: 20}}
  no: {cache: {size: 5000}, shaper: true}
  1: {external: 9696, backpressure: false, as: root, ready: [test, -e, "/run/it's up"], command: "echo \"$A\"\nexec serve # it"}
links:
  - {ends: [user, São Paulo], rate: 30Mbit, jitter: 100us, loss: 1%, reverse: {jitter: 0, loss: 0}}
  - {ends: [São Paulo, no], queue: {kind: fair, flows: 16}, cost: 2.5}
  - {ends: [no, 1], rate: 10Mbit, reverse: {loss: 0.1%, queue: {kind: fq_codel, target: 2ms, ecn: true}}}
chunking: cicn
mtu: 12000
catalogs:
  - {prefix: /video/hd, at: [1], items: 20000, classes: 2000, zipf: 2, chunks: 100, size_law: geometric, seed: 3, packet_size: 10kB}
  - {prefix: /text, at: [no, 1], chunk_size: 500B, validation: crc32c, expiry: 10s}
consumers:
  - {at: [user], prefix: /video/hd, arrivals: {poisson: 1}, control: {kind: icp, timer: adaptive, timeout: timer}}
  - at: [user, São Paulo]
    prefix: /text
    downloads: [{item: 1, start: 0s}, {item: 7, start: 15s}]
    control: {kind: raaqm, pmax: 0.2, beta: 0.2, slow_start: true, route_labels: false, order: random}
  - {at: user, prefix: /text, downloads: {item: 2}, control: {kind: cbr, rate: 1Mbit, batch: 4, lifetime: 1s, give_up: 5s}}
  - {at: user, prefix: /text, downloads: {item: 3}, control: fixed}
  - {at: user, prefix: /text, downloads: {item: 4}}
  - {at: user, prefix: /text, downloads: {item: 5}, control: {kind: raaqm, pmin: 0, give_up: auto}}
routes:
  - {at: user, prefix: /, via: São Paulo}
  - {at: São Paulo, prefix: /, via: no, weight: 3}
  - {at: no, prefix: /video, via: 1}
reroute: 200ms
events:
  - {at: 30s, node: no, set: {state: down}}
  - {at: 20s, link: [1, no], set: {rate: 5Mbit, reverse: {delay: 3ms}}}
  - {at: 40s, node: user, command: ping no, for: 2s}
run: {duration: 60s, warmup: 10s, drain: 5s, sample: 50ms, seed: 18446744073709551615, speed: 2}
expect:
  - {of: downloads.time_s, where: {node: user, class: 1..10}, stat: mean, near: 1.5s, within: 10%}
  - {of: summary.fidelity.ok, equals: true}
sweep:
  engine: sim
  seeds: 3
  keep: all
  accept: [No model knows]
  precision: {metric: hit_ratio, within: 2%, max_seeds: 20}
  vary: [{path: run.speed, values: [1, 2], label: Speed}, {path: reroute, values: {Never: never, Soon: 1s}, baseline: Soon}]
  metrics: {slow: {of: downloads.time_s, where: {node: user}, stat: p95, label: Slow downloads}}
  figures: [{name: tail, x: run.speed, y: slow, lines: reroute, log_x: true, log_y: true, x_range: [1, 2], y_range: [0.1, 10]}, {y: hit_ratio, panels: reroute}]
