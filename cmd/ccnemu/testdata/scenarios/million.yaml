# A million requests of one chunk through three caches.
topology: {kind: line, nodes: 5}
defaults: {link: {rate: 10Gbit, delay: 1us}}
nodes: {n1: {cache: {size: 100}}, n2: {cache: {size: 100}}, n3: {cache: {size: 100}}}
catalogs: [{prefix: /v, at: n0, items: 10000, zipf: 0.8, chunks: 1}]
consumers: [{at: n4, prefix: /v, arrivals: {poisson: 1000}}]
run: {duration: 1000s, warmup: 300s}
