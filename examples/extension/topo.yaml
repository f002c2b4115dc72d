# Uses all three extensions of this folder:  go build -o myemu . && ./myemu sim topo.yaml
name: extended
defaults:
  link: {rate: 10Mbit, delay: 1ms}
nodes:
  user: {}
  edge:
    strategy: {kind: fastest, probe: 0.02}
    cache: {size: 2500, policy: {kind: clock, chances: 2}}
  far: {}
  near: {}
links:
  - {ends: [user, edge]}
  - {ends: [edge, far], delay: 20ms, rate: 100Mbit}
  - {ends: [edge, near], cost: 2, rate: 100Mbit}
catalogs:
  - {prefix: /v, at: [far, near], chunks: 1000}
consumers:
  - {at: user, prefix: /v, downloads: [{item: 1}, {item: 1, start: 1.2s}], control: {kind: vegas, queued: 8}}
routes:
  - {at: user, prefix: /v, via: edge}
  - {at: edge, prefix: /v, via: far}
  - {at: edge, prefix: /v, via: near}
