# The hub fails under a ping and comes back. Routes follow half a second later. It needs ndn-tools on PATH.
#
#   sudo ccnemu run failure.yaml
protocol: ndn
topology: {file: campus.conf}
nodes:
  south: {command: ndnpingserver /south}
reroute: 500ms
events:
  # ndnping fails if a reply is missing, as some will be.
  - {at: 1s, node: north, command: ndnping -c 50 -i 100 -o 300 /south || true}
  - {at: 2s, node: hub, set: {state: down}}
  - {at: 4s, node: hub, set: {state: up}}
