# A window of 100 against a window of 10, on one link.
nodes: [a, b]
links: [{ends: [a, b], rate: 40Mbit, queue: {kind: fair}}]
catalogs: [{prefix: /v, at: b, chunks: 1e6, packet_size: 2kB}]
consumers:
  - {at: a, prefix: /v, downloads: [{item: 1}], control: {kind: fixed, window: 100}}
  - {at: a, prefix: /v, downloads: [{item: 2}], control: {kind: fixed, window: 10}}
run: {duration: 5s, drain: 0s}
