defaults: {link: {rate: 10Gbit}}
nodes: {router: {cache: {size: 1024}}, peer: {external: 9696}}
links: [{ends: [router, peer]}]
catalogs: [{prefix: /p, at: peer}]
