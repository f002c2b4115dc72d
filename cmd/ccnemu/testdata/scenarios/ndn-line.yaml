protocol: ndn
defaults: {link: {rate: 10Mbit, delay: 5ms}}
nodes: {user: {}, router: {cache: {size: 2000}}, repo: {}}
links: [{ends: [user, router]}, {ends: [router, repo]}]
