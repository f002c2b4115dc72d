# Something of everything that a crash could leave behind. The tests add the commands.
defaults: {link: {rate: 10Mbit, delay: 1ms}}
topology: {kind: tree, levels: 4}
catalogs: [{prefix: /v, at: root, chunks: 5}]
consumers: [{at: leaves, prefix: /v, arrivals: {poisson: 10}}]
reroute: 10ms
run: {duration: 0.3s, drain: 0.1s}
