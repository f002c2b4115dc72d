# One link, and one download that keeps it full.
nodes: [a, b]
links: [{ends: [a, b], rate: 10Mbit}]
catalogs: [{prefix: /v, at: b, chunks: 1000, packet_size: 1kB}]
consumers: [{at: a, prefix: /v, downloads: [{item: 1}], control: {kind: fixed, window: 100}}]
