# Every Interest takes both paths. The user gets one Data for each, and drops the later copy.
defaults: {link: {rate: 10Mbit, delay: 5ms}}
nodes:
  user: {strategy: {/v: multicast}}
  near: {}
  far: {}
  repo: {}
links: [{ends: [user, near]}, {ends: [near, repo]}, {ends: [user, far], delay: 10ms}, {ends: [far, repo], delay: 10ms}]
routes: multipath
catalogs: [{prefix: /v, at: repo, items: 1, chunks: 2000}]
consumers: [{at: user, prefix: /v, downloads: [{item: 1}], control: {kind: fixed, window: 20}}]
expect:
  - {of: splits.interests, equals: 2000}
  - {of: downloads.chunks, equals: 2000}
  - {of: downloads.retransmissions, equals: 0}
