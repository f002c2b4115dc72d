# Two downloads share a dumbbell whose buffer is four bandwidth-delay products. The left router marks
# their Data when its queue stands. With --set 'consumers.*.control=cubic' the buffer overflows.
defaults:
  link: {rate: 100Mbit, delay: 1ms}
  node: {marking: {target: 5ms}}
nodes: [user1, user2, right, left, repo]
links:
  - {ends: [user1, right]}
  - {ends: [user2, right]}
  - {ends: [right, left], rate: 20Mbit, delay: 18ms, queue: {limit: 400}}
  - {ends: [left, repo]}
catalogs: [{prefix: /v, at: repo, items: 2, chunks: 1000000}]
consumers:
  - {at: user1, prefix: /v, downloads: [{item: 1}], control: pcon}
  - {at: user2, prefix: /v, downloads: [{item: 2}], control: pcon}
run: {duration: 30s, drain: 0s}
expect:
  - {of: links.utilization, where: {from: left, to: right}, min: 90%}
  - {of: summary.totals.drops, equals: 0}
