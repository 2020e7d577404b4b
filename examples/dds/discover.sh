#!/bin/sh
# Runs a participant, which finds the others by DISCOVERY: multicast, or peers for a list of them.
if [ "$DISCOVERY" = peers ]; then
  peers=$(seq -f '<Peer Address="agent-%g"/>' "$COVEY_AGENTS" | tr -d '\n')
  export CYCLONEDDS_URI="<General><AllowMulticast>false</AllowMulticast></General>\
<Discovery><ParticipantIndex>0</ParticipantIndex><Peers>$peers</Peers></Discovery>"
fi
ddsperf pong | {
  grep -c -m $((COVEY_AGENTS - 1)) ': new$'
  echo "knows all others"
  cat >/dev/null
}
