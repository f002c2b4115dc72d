# 5 MB through 40 Mbit/s: one second.
nodes: [user, router, repo]
links:
  - {ends: [user, router], rate: 100Mbit}
  - {ends: [router, repo], rate: 40Mbit}
catalogs: [{prefix: /v, at: repo, chunks: 5000, packet_size: 1kB}]
consumers: [{at: user, prefix: /v, downloads: [{item: 1}]}]
