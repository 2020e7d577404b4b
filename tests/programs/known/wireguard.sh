# Agent 1 sends a file to agent 2 through WireGuard.
set -e
key() { printf '%032d' "$1" | base64; }
other=$((3 - COVEY_ID))
wireguard-go wg0 2>/dev/null
key "$COVEY_ID" >/tmp/key
wg set wg0 private-key /tmp/key listen-port 51820 \
  peer "$(key $other | wg pubkey)" endpoint "198.18.0.$other:51820" allowed-ips 192.0.2.0/24
ip address add "192.0.2.$COVEY_ID/24" dev wg0
ip link set wg0 up
if [ "$COVEY_ID" = 1 ]; then
  for _ in 1 2 3 4 5 6; do sleep 1 && seq 2000; done | socat -t 60 - TCP:192.0.2.2:7000
else
  socat -u TCP-LISTEN:7000 - | wc -l | sed 's/^12000$/job done/'
fi
