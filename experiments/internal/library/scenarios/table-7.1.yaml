name: table-7.1
about: >
  The thesis's settings, without slow start, four times faster. W is the mean of the whole part of the
  window over the Data received. Both it and the queue are over the whole downloads.
nodes: [user, repo]
links:
  - {ends: [user, repo], rate: 100Mbit, delay: 1ms, queue: {limit: 10000}}
catalogs:
  - {prefix: /video, at: [repo], chunks: 5000, packet_size: 10kB}
consumers:
  - at: [user]
    prefix: /video
    downloads: [{item: 1}, {item: 2}, {item: 3}, {item: 4}, {item: 5}, {item: 6}, {item: 7}, {item: 8}, {item: 9}, {item: 10}]
    control: {kind: raaqm, pmax: 0.2, beta: 0.2, window: 1, timeout: 1s, lifetime: 1s}
run: {speed: 4}
