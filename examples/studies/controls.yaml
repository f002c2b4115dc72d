# Does a flow with a long round trip get its share? Four controls on a dumbbell, under a FIFO and a fair queue.
#
#   ccnemu sweep controls.yaml
topology: {kind: dumbbell, pairs: 2}
defaults:
  link: {rate: 100Mbit, delay: 1ms}
links:
  # Without jitter, exact timing would decide who finds the queue full, and every seed would give the same result.
  - {ends: [left, right], rate: 10Mbit, delay: 8ms, jitter: 1ms, queue: {kind: fifo, limit: 100}}
  - {ends: [l2, left], delay: 1ms}
catalogs:
  - {prefix: /c, at: r1}
consumers:
  # Two flows from each side keep one flow's luck from deciding the result.
  - {at: [l1, l2], prefix: /c, flows: 2, control: icp}
run: {duration: 80s, warmup: 20s}
sweep:
  engine: sim
  seeds: 5
  vary:
    - {path: links.1.delay, values: [1ms, 10ms, 25ms, 50ms], label: Delay of the far access link}
    - {path: links.0.queue.kind, values: {FIFO: fifo, Fair: fair}, label: Queue}
    - path: consumers.0.control
      label: Control
      values: {ICP: icp, RAAQM: raaqm, CUBIC: cubic, BBR: bbr}
      baseline: CUBIC
  metrics:
    # A share of 1 is the max-min rate.
    far_share: {of: flows.rate_over_model, where: {node: l2}, stat: mean, label: Far flows' share}
    round_trip: {of: flows.mean_rtt_s, where: {node: l1}, stat: mean, label: Near round trip (s)}
  figures:
    - {y: far_share, panels: links.0.queue.kind, log_x: false}
    - {y: jain_index, panels: links.0.queue.kind, log_x: false}
    - {y: round_trip, panels: links.0.queue.kind, log_x: false}
