# The line of the thesis's Fig. 3.1, at load 0.5.
defaults: {link: {delay: 10us}}
nodes: {user: {}, a: {cache: {size: 5000}}, b: {cache: {size: 5000}}, repo: {}}
links:
  - {ends: [user, a], rate: 10Mbit}
  - {ends: [a, b], rate: 20Mbit}
  - {ends: [b, repo], rate: 30Mbit}
catalogs: [{prefix: /v, at: repo, items: 20000, classes: 2000, zipf: 2, chunks: 100, packet_size: 10kB}]
consumers: [{at: user, prefix: /v, arrivals: {poisson: 0.625}}]
run: {duration: 400s, speed: 20}
