# A flow that asks for more than any trace of the tests can carry.
nodes: [user, repo]
links: [{ends: [user, repo], delay: 5ms}]
catalogs: [{prefix: /v, at: repo, packet_size: 1400B}]
consumers: [{at: user, prefix: /v, flows: 1, control: {kind: cbr, rate: 20Mbit, timeout: 100s}}]
run: {duration: 3s}
