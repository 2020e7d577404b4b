# A file of agent 1's turns up in agent 2's folder.
set -e
export STNOUPGRADE=1 STNORESTART=1
other=$((3 - COVEY_ID))
mkdir /tmp/shared
syncthing generate --home /tmp/home --no-default-folder >/dev/null
own=$(syncthing serve --home /tmp/home --device-id)
socat TCP-LISTEN:7000,fork SYSTEM:"echo $own" &
peer=$(socat -u "TCP:agent-$other:7000,retry=99" -)
cat >/tmp/home/config.xml <<END
<configuration version="36">
  <folder id="shared" path="/tmp/shared" fsWatcherEnabled="false"><device id="$own"/><device id="$peer"/></folder>
  <device id="$peer"><address>tcp://agent-$other:22000</address></device>
  <gui enabled="false"/>
  <options>
    <listenAddress>tcp://0.0.0.0:22000</listenAddress> <reconnectionIntervalS>5</reconnectionIntervalS>
    <globalAnnounceEnabled>false</globalAnnounceEnabled> <localAnnounceEnabled>false</localAnnounceEnabled>
    <relaysEnabled>false</relaysEnabled> <natEnabled>false</natEnabled> <urAccepted>-1</urAccepted>
    <crashReportingEnabled>false</crashReportingEnabled>
  </options>
</configuration>
END
[ "$COVEY_ID" = 2 ] || seq 50000 >/tmp/shared/map
syncthing serve --home /tmp/home --no-browser &
until [ "$COVEY_ID" = 2 ] && seq 50000 | cmp -s - /tmp/shared/map; do sleep 1; done
echo job done
