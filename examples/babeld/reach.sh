#!/bin/sh
# reach.sh -4|-6 HOST TTL SECONDS: pings until a reply with that TTL comes, for about that long.
end=$(($(date +%s) + $4))
while [ "$(date +%s)" -lt "$end" ]; do
  ping "$1" -c 4 -i 0.25 -w 1 "$2" | grep -m 1 "ttl=$3 " && exit
  sleep 0.1 # While babeld has withdrawn the route, ping ends at once.
done
echo "no reply from $2 with a TTL of $3"
exit 1
