# A TCP flow shares a bottleneck with a download for a while. It needs iperf3.
#
#   sudo ccnemu run cross-traffic.yaml
name: cross-traffic
defaults:
  link: {rate: 100Mbit, delay: 1ms}
nodes:
  user: {}
  office: {command: iperf3 --server}
  edge: {}
  repo: {}
links:
  - {ends: [user, edge]}
  - {ends: [office, edge]}
  - {ends: [edge, repo], rate: 20Mbit, queue: {kind: fair, limit: 50}}
catalogs:
  - {prefix: /video, at: repo, chunks: 10000}
consumers:
  - {at: user, prefix: /video, downloads: [{item: 1}]}
events:
  - {at: 1s, node: repo, command: iperf3 --client office --time 2}
