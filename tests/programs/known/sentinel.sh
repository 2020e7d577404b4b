# Three Redis servers with Sentinels. When agent 1 is cut off, another takes over with its data.
set -e
cd /tmp
ln -s "$(command -v redis-check-rdb)" redis-server # It is one program, which goes by its name.
master=198.18.0.1
[ "$COVEY_ID" = 1 ] || follow="replicaof $master 6379"
printf '%s\n' "protected-mode no" "repl-diskless-sync-delay 0" "$follow" >server.conf
printf '%s\n' "sentinel monitor fleet $master 6379 2" "sentinel down-after-milliseconds fleet 2000" \
  "sentinel failover-timeout fleet 4000" >sentinel.conf
./redis-server server.conf &
./redis-server sentinel.conf --sentinel &
sleep 1
[ "$COVEY_ID" != 1 ] || redis-cli set greeting "job done" >/dev/null
while [ $master = 198.18.0.1 ]; do
  sleep 1
  master=$(redis-cli -p 26379 sentinel get-master-addr-by-name fleet | head -n 1)
done
redis-cli -h "$master" get greeting
