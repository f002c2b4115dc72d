name: fig-5.3
about: >
  The thesis's links and timer, with 1 kB packets. Where it has four to six flows come and go,
  two stay on the short route and three on the long one, so that the max-min rates stand still.
  The chapter names no scheduler, and we take the fair queues of chapter 3. Its equations are those of a FIFO,
  under which the long route gets less (the variant case-II-fifo). They keep the second queue filled while the first
  queue's delay reaches the timer, but the two delays together cannot exceed that timer.
defaults:
  link: {delay: 10us, queue: {kind: fair}}
nodes: [user, near, far]
links:
  - {ends: [user, near], rate: 100Mbit}
  - {ends: [near, far], rate: 50Mbit}
catalogs:
  - {prefix: /popular, at: [near], chunks: 1000000, packet_size: 1kB}
  - {prefix: /rare, at: [far], chunks: 1000000, packet_size: 1kB}
consumers:
  - at: [user]
    prefix: /popular
    downloads: [{item: 1}, {item: 2}]
    control: &icp {kind: icp, timer: 4ms, beta: 0.5, window: 1}
  - {at: [user], prefix: /rare, downloads: [{item: 1}, {item: 2}, {item: 3}], control: *icp}
run: {duration: 10s, drain: 0s, speed: 0.5}
