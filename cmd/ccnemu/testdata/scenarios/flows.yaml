# A flow with a long round trip joins one with a short one for two seconds.
nodes: [near, far, hub, repo]
links:
  - {ends: [near, hub]}
  - {ends: [far, hub], delay: 20ms}
  - {ends: [hub, repo], rate: 12Mbit, delay: 2ms, queue: {kind: fair}}
catalogs: [{prefix: /v, at: repo}]
consumers:
  - {at: near, prefix: /v, flows: 1, control: {kind: fixed, window: 60}}
  - {at: far, prefix: /v, flows: [{start: 1s, stop: 3s}], control: {kind: fixed, window: 60}}
run: {duration: 3500ms, warmup: 500ms}
