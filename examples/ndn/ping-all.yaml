# Each node pings every other. It needs ndn-tools on PATH.
#
#   sudo ccnemu run ping-all.yaml
protocol: ndn
topology: {file: campus.conf}
defaults:
  node: {command: ndnpingserver /$CCNEMU_HOST}
events:
  - at: 0.5s
    node: all
    command: |
      for peer in hub north east south west; do
        [ $peer = $CCNEMU_HOST ] || ndnping -c 10 -i 50 /$peer || exit
      done
