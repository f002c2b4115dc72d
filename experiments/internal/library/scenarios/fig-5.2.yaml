name: fig-5.2
about: >
  The thesis gives the link and the timer. The 1 kB packets, the sizes and the starts are ours,
  chosen so that one, two and three flows each run for a while.
nodes: [user, repo]
links:
  - {ends: [user, repo], rate: 100Mbit, delay: 10us}
catalogs:
  - {prefix: /video, at: [repo], chunks: 1000000, packet_size: 1kB}
consumers:
  - at: [user]
    prefix: /video
    downloads: [{item: 1}, {item: 2, start: 4s}, {item: 3, start: 8s}]
    control: {kind: icp, timer: 10ms, beta: 0.5, window: 1}
run: {duration: 14s, drain: 0s, sample: 20ms}
