# Agent 1 types into a shell of agent 2, on a terminal.
set -e
if [ "$COVEY_ID" = 2 ]; then
  mkdir /run/sshd
  ssh-keygen -q -t ed25519 -N '' -f /tmp/host
  ssh-keygen -q -t ed25519 -N '' -f /tmp/user
  socat -u /tmp/user TCP-LISTEN:7000
  # It needs a user of its own, which this machine lacks.
  printf '%s\n' root:x:0:0::/tmp:/bin/sh sshd:x:99:99::/run/sshd:/bin/false >/tmp/passwd
  export LD_PRELOAD=libnss_wrapper.so NSS_WRAPPER_PASSWD=/tmp/passwd NSS_WRAPPER_GROUP=/etc/group
  exec "$(command -v sshd)" -D -e -f /dev/null -h /tmp/host -o StrictModes=no -o AuthorizedKeysFile=/tmp/user.pub
fi
socat -u TCP:agent-2:7000,retry=9 CREATE:/tmp/user,perm=600
sleep 1
for line in 'a=job' 'b=done' "test -t 0 && echo \$a \$b" exit; do echo "$line" && sleep 2; done |
  ssh -tt -F /dev/null -i /tmp/user -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null agent-2 sh
