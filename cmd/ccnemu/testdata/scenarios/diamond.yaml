# A short way through top, and a long one through low1 and low2.
defaults: {link: {rate: 10Mbit, delay: 1ms}}
nodes: {user: {}, top: {cache: {size: 100}}, low1: {}, low2: {}, repo: {}}
links:
  - {ends: [user, top]}
  - {ends: [top, repo]}
  - {ends: [user, low1]}
  - {ends: [low1, low2]}
  - {ends: [low2, repo]}
catalogs: [{prefix: /v, at: repo, chunks: 1250, chunk_size: 1kB}]
consumers: [{at: user, prefix: /v, downloads: [{item: 1}]}]
