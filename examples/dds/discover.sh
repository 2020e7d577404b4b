#!/bin/sh
# Runs a participant, which finds the others by DISCOVERY: multicast, or peers for a list of them.
if [ "$DISCOVERY" = peers ]; then
  peers=$(seq -f '<Peer Address="agent-%g"/>' "$COVEY_AGENTS" | tr -d '\n')
  export CYCLONEDDS_URI="<General><AllowMulticast>false</AllowMulticast></General>\
<Discovery><ParticipantIndex>0</ParticipantIndex><Peers>$peers</Peers></Discovery>"
fi
known=0
echo "knows 0% of the others"
ddsperf ping 1Hz pong | while read -r line; do
  case $line in
  *": new") known=$((known + 1)) ;;
  *": gone") known=$((known - 1)) ;;
  *) continue ;;
  esac
  echo "knows $((100 * known / (COVEY_AGENTS - 1)))% of the others"
done
