# Cefore 0.12's forwarder between ccnemu's own nodes. It needs cefnetd, built with
# --enable-cache, its tools and openssl on PATH.
#
# The scenario's consumer fetches through cefnetd, and the lab stays up:
#   sudo ccnemu up cefore.yaml
# Cefore's client fetches a file through two of ccnemu's nodes:
#   sudo ccnemu put repo /files/mine cefore.yaml
#   sudo ccnemu exec cef -- cefgetfile ccnx:/files/mine -f copy.yaml -d /tmp
# ccnemu's consumer fetches a file that Cefore serves:
#   sudo ccnemu exec cef -- cefputfile ccnx:/cefore/theirs -f cefore.yaml -d /tmp
#   sudo ccnemu get user /cefore/theirs
name: cefore
defaults:
  link: {rate: 20Mbit, delay: 2ms}
nodes:
  user: {}
  cef: {external: 9695, command: sh cefnetd.sh}
  edge: {cache: {size: 1000}}
  repo: {}
links:
  - {ends: [user, cef]}
  - {ends: [cef, edge]}
  - {ends: [edge, repo]}
catalogs:
  - {prefix: /files, at: repo, chunks: 1000, chunk_size: 1024B, validation: crc32c}
  - {prefix: /cefore, at: cef}   # only for its routes
consumers:
  - {at: user, prefix: /files, downloads: [{item: 1}]}
expect:
  - {of: downloads.status, equals: ok}
