# Runs NFD with the routes that ccnemu gives its node. /tmp and /run are the node's own,
# so NFD's tools find this forwarder at its usual socket.
set -e
mkdir -p /run/nfd
cat >/tmp/nfd.conf <<END
log {
  default_level WARN
}
tables {
  cs_max_packets 65536
}
face_system {
  general {
    enable_congestion_marking yes
  }
  unix {
    path /run/nfd/nfd.sock
  }
  udp {
    listen yes
    port 6363
    enable_v4 yes
    enable_v6 no
    mcast no
  }
}
authorizations {
  authorize {
    certfile any
    privileges {
      faces
      fib
      cs
      strategy-choice
    }
  }
}
rib {
  localhost_security {
    trust-anchor {
      type any
    }
  }
}
END
nfd --config /tmp/nfd.conf &
until nfdc route list >/dev/null 2>&1; do
	kill -0 $!
	sleep 0.05
done
printf '%s\n' "$CCNEMU_ROUTES" | while read -r address port prefix; do
	[ -n "$prefix" ] || continue
	nfdc face create remote "udp4://$address:$port" persistency permanent
	nfdc route add prefix "$prefix" nexthop "udp4://$address:$port"
done
touch /run/routed
wait $!
