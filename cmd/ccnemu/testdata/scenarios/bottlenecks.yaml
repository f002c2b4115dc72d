# Case II of the thesis's Cor. 5.4.4. Max-min gives the three far flows 20 Mbit/s
# together, and the two near ones the other 30.
nodes: [user, mid, repo]
links:
  - {ends: [user, mid], rate: 50Mbit}
  - {ends: [mid, repo], rate: 20Mbit}
catalogs:
  - {prefix: /near, at: mid, chunks: 1e6, packet_size: 2kB}
  - {prefix: /far, at: repo, chunks: 1e6, packet_size: 2kB}
consumers:
  - {at: user, prefix: /near, downloads: [{item: 1}, {item: 2}]}
  - {at: user, prefix: /far, downloads: [{item: 1}, {item: 2}, {item: 3}]}
run: {duration: 10s, drain: 0s}
