# Runs ndnd's forwarder with the routes that ccnemu gives its node. /tmp and /run are the node's own,
# so ndnd's tools find this forwarder at its usual socket.
set -e
mkdir -p /run/nfd
cat >/tmp/ndnd.yml <<END
faces:
  udp: {enabled_multicast: false}
  tcp: {enabled: false}
  websocket: {enabled: false}
END
ndnd fw run /tmp/ndnd.yml &
until ndnd fw status >/dev/null 2>&1; do
	kill -0 $!
	sleep 0.05
done
printf '%s\n' "$CCNEMU_ROUTES" | while read -r address port prefix; do
	[ -z "$prefix" ] || ndnd fw route-add prefix="$prefix" face="udp://$address:$port" persistency=permanent
done
touch /run/routed
wait $!
