defaults: {link: {rate: 20Gbit, queue: {limit: 5000}}}
nodes: {user: {}, router: {cache: {size: 1000}}, repo: {}}
links: [{ends: [user, router]}, {ends: [router, repo]}]
catalogs: [{prefix: /v, at: repo, chunks: 100000000, packet_size: 1kB}]
consumers: [{at: user, prefix: /v, downloads: [{item: 1}], control: {kind: fixed, window: 2048}}]
run: {duration: 2s, drain: 0s}
