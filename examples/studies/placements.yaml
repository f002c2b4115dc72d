# Which caches should keep a copy? Four placements on the Abilene backbone, against the caches' size and the popularity's skew.
#
#   ccnemu sweep placements.yaml
topology: {kind: abilene, users: all}
nodes:
  repository: {cache: {size: 0}}
links: [{ends: [random 1, repository]}]
defaults:
  link: {rate: 1Gbit, delay: 5ms}
cache_budget: {total: 1100}
catalogs: [{prefix: /c, at: repository, items: 5000, zipf: 0.8, chunks: 1}]
consumers: [{at: users, prefix: /c, arrivals: {poisson: 30}}]
# No model knows how long ProbCache needs, so the warm-up is given.
run: {duration: 300s, warmup: 240s, sample: 2s}
sweep:
  engine: sim
  seeds: 3
  vary:
    - {path: cache_budget.total, values: [110, 330, 1100], label: Chunks in all caches}
    - {path: catalogs.0.zipf, values: [0.7, 1.0], label: α}
    - path: defaults.node.cache.placement
      label: Placement
      values: {LCE: everywhere, LCD: down, ProbCache: probcache, Hash routing: hash}
      baseline: LCE
  metrics:
    hit_ratio: {label: Hit ratio}
    mean_time_s: {label: Delivery time (s)}
  # The figures show no prediction, so warnings about those do not matter.
  accept: [No model knows, from the long-run prediction]
  figures:
    - {y: hit_ratio, panels: catalogs.0.zipf, log_x: true}
    - {y: mean_time_s, panels: catalogs.0.zipf, log_x: true}
