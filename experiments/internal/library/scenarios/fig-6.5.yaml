name: fig-6.5
about: >
  The thesis's rates and its buffers of 10 kB, with the 20 Mbit/s link last, where its text puts the long flow's bottleneck.
  ICP sends an Interest again when its timer expires, as in chapter 5. That timer's 10 ms are ours, from the fixed windows of
  table-6.1. So is that nodes forward such a repeat: if they absorb it, a lost Data stalls its flow until the PIT entry expires.
  Four 1 kB Data every 10 ms are 3.2 Mbit/s, not the 5 of the text; the shaper's burst is raised from 2 kB to the 4 kB
  of such a batch. At half speed.
defaults:
  link: {delay: 168us, queue: {limit: 10kB}}
nodes: {user: {}, n1: {}, n2: {}, n3: {}, n4: {}}
links:
  - {ends: [user, n1], rate: 100Mbit}
  - {ends: [n1, n2], rate: 40Mbit}
  - {ends: [n2, n3], rate: 100Mbit}
  - {ends: [n3, n4], rate: 20Mbit}
catalogs:
  - {prefix: /near, at: [n2], chunks: 1000000, packet_size: 1kB}
  - {prefix: /far, at: [n4], chunks: 1000000, packet_size: 1kB}
consumers:
  - {at: [user], prefix: /far, downloads: [{item: 1}], control: &icp {kind: icp, timer: 10ms, timeout: timer, beta: 0.5, window: 1}}
  - {at: [user], prefix: /near, downloads: [{item: 1, start: 0.5s}], control: *icp}
  - {at: [user], prefix: /far, downloads: [{item: 2, start: 1s}], control: {kind: cbr, rate: 3.2Mbit, batch: 4}}
run: {duration: 5s, drain: 0s, speed: 0.5}
