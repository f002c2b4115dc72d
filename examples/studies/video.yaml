# How much does a cache at the edge raise the quality of video? Four viewers start one film at different times, behind a slow uplink.
#
#   ccnemu sweep video.yaml
nodes:
  repository: {}
  edge: {cache: {size: 10MB}}
  a: {}
  b: {}
  c: {}
  d: {}
defaults:
  link: {rate: 20Mbit, delay: 5ms}
links:
  # Its losses are what differs from seed to seed.
  - {ends: [edge, repository], rate: 6Mbit, delay: 20ms, loss: 0.01%, queue: {limit: 50}}
  - {ends: [a, edge]}
  - {ends: [b, edge]}
  - {ends: [c, edge]}
  - {ends: [d, edge]}
catalogs: [{prefix: /film, at: repository, packet_size: 4kB}]
consumers:
  - {at: a, prefix: /film, control: cubic, app: {kind: video, rates: [1Mbit, 2Mbit, 4Mbit], start: 0s}}
  - {at: b, prefix: /film, control: cubic, app: {kind: video, rates: [1Mbit, 2Mbit, 4Mbit], start: 20s}}
  - {at: c, prefix: /film, control: cubic, app: {kind: video, rates: [1Mbit, 2Mbit, 4Mbit], start: 50s}}
  - {at: d, prefix: /film, control: cubic, app: {kind: video, rates: [1Mbit, 2Mbit, 4Mbit], start: 100s}}
run: {duration: 400s, warmup: 130s, sample: 2s}
sweep:
  engine: sim
  seeds: 5
  vary:
    - {path: nodes.edge.cache.size, values: [10MB, 20MB, 50MB, 100MB, 200MB], label: Cache size}
    - {path: links.0.rate, values: [6Mbit, 10Mbit], label: Uplink}
  metrics:
    video.bitrate_bps: {label: Bitrate}
    hit_ratio: {label: Hit ratio}
  # A player cancels a segment that comes too slowly, which is no fault of the run.
  accept: [cancelled]
  figures:
    - {y: video.bitrate_bps, log_x: true}
    - {y: hit_ratio, log_x: true}
