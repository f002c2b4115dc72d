# Runs cefnetd with the routes that ccnemu gives its node. /tmp is the node's own.
set -e
cd /tmp
openssl genrsa -traditional -out private.pem 2048 2>/dev/null
openssl rsa -in private.pem -pubout -out public.pem 2>/dev/null
cat >cefnetd.conf <<END
CS_MODE=1
PATH_PRIVATE_KEY=/tmp/private.pem
PATH_PUBLIC_KEY=/tmp/public.pem
END
printf '%s\n' "$CCNEMU_ROUTES" | while read -r address port prefix; do
	[ -z "$prefix" ] || echo "ccnx:$prefix udp $address:$port"
done >cefnetd.fib
: >plugin.conf
# cefnetd tells what is wrong only in a file of its own.
cefnetd -d /tmp || { status=$?; cat ./*.log; exit $status; }
