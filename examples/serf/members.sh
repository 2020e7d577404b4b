#!/bin/sh
# members.sh COUNT SECONDS: waits until this robot's serf agent knows that many members alive.
for _ in $(seq "$2"); do
  alive=$(serf members -status=alive | grep -c alive)
  [ "$alive" = "$1" ] && echo "$alive members are alive" && exit
  sleep 1
done
echo "$alive members are alive, not $1"
exit 1
