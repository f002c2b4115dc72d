# A viewer on a link of 8 Mbit/s settles at 6 Mbit/s. When the link halves, it steps down to 3 without a stall.
nodes: [viewer, repo]
links: [{ends: [viewer, repo], rate: 8Mbit, delay: 10ms}]
catalogs: [{prefix: /film, at: repo}]
consumers:
  - {at: viewer, prefix: /film, app: {kind: video, rates: [1Mbit, 3Mbit, 6Mbit], segment: 2s}}
events: [{at: 25s, link: [viewer, repo], set: {rate: 4Mbit}}]
run: {duration: 55s}
expect:
  - {of: series.value, where: {metric: video.bitrate_bps, time_s: 15..25}, equals: 6000000}
  - {of: series.value, where: {metric: video.bitrate_bps, time_s: 45..}, equals: 3000000}
  - {of: apps.value, where: {metric: stalls}, equals: 0}
