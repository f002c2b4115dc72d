name: fig-7.5
about: >
  The thesis's drawing is lost; the rates are those of the multipath example that comes with its simulator.
  RAAQM's parameters (the row (0.2, 0.2) of Table 7.1), the delays of 1 ms and the buffers of 100 packets are ours.
  Lost Interests are detected by ccnemu's estimate, as the thesis's 1 s is less than a full 5 Mbit/s queue takes.
  The first 20 s are left out. Four times faster.
defaults:
  link: {rate: 1Gbit, delay: 1ms, queue: {limit: 100}}
  node: {strategy: balance}
nodes: [user, access, left, right, repo1, repo2, repo3, repo4]
links:
  - {ends: [user, access]}
  - {ends: [access, left], rate: 20Mbit}
  - {ends: [access, right], rate: 40Mbit}
  - {ends: [left, repo1], rate: 5Mbit}
  - {ends: [left, repo2], rate: 15Mbit}
  - {ends: [right, repo3], rate: 5Mbit}
  - {ends: [right, repo4], rate: 35Mbit}
routes: multipath
catalogs:
  - {prefix: /video, at: [repo1, repo2, repo3, repo4], chunks: 1000000, packet_size: 10kB}
consumers:
  - at: [user]
    prefix: /video
    downloads: [{item: 1}, {item: 2}, {item: 3}, {item: 4}, {item: 5}, {item: 6}, {item: 7}, {item: 8}, {item: 9}, {item: 10},
      {item: 11}, {item: 12}, {item: 13}, {item: 14}, {item: 15}, {item: 16}, {item: 17}, {item: 18}, {item: 19}, {item: 20}]
    control: {kind: raaqm, pmax: 0.2, beta: 0.2, window: 1}
run: {duration: 100s, drain: 0s, speed: 4}
