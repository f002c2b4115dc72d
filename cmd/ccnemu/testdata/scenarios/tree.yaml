defaults: {link: {rate: 10Mbit}, node: {cache: {size: 200}}}
topology: {kind: tree, levels: 7}
catalogs: [{prefix: /v, at: root, chunks: 10}]
consumers: [{at: leaves, prefix: /v, arrivals: {poisson: 0.1}, downloads: [{item: 1}]}]
run: {duration: 5s}
