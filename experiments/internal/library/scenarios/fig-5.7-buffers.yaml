name: fig-5.7-buffers
about: >
  The thesis gives the loads alone. The link, the 1 MB items, the 10 ms timer and the buffers are ours.
  As there, an Interest is sent again when the timer expires, and the PIT absorbs it: here for 20 ms.
nodes: {user: {repeats: absorb}, repo: {}}
links:
  - {ends: [user, repo], rate: 100Mbit, delay: 10us}
catalogs:
  - {prefix: /video, at: [repo], items: 1000000, zipf: 0, chunks: 1000, packet_size: 1kB}
consumers:
  - {at: [user], prefix: /video, arrivals: {poisson: 10}, control: {kind: icp, timer: 10ms, timeout: timer, lifetime: 20ms, beta: 0.5, window: 1}}
run: {duration: 16s}
