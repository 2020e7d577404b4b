# Agent 2 takes its time from agent 1, and prints its date after a while.
set -e
set -- -d -u root "cmdport 0" "bindcmdaddress /" "pidfile /tmp/chrony.pid"
[ "$COVEY_ID" = 2 ] || exec chronyd "$@" "local stratum 1" allow
chronyd "$@" "server 198.18.0.1 minpoll -1 maxpoll 0" "makestep 1 3" &
sleep 40
date +'the date is %s.%N'
echo job done
