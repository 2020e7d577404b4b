# etcd is in build/programs/usr/bin, which must be on the PATH.
duration: 10s
agents:
  count: 3
  command:
    - etcd
    - --name=agent-$(COVEY_ID)
    - --data-dir=$(COVEY_DISK)/etcd
    - --listen-peer-urls=http://0.0.0.0:2380
    - --initial-advertise-peer-urls=http://agent-$(COVEY_ID):2380
    - --initial-cluster=agent-1=http://agent-1:2380,agent-2=http://agent-2:2380,agent-3=http://agent-3:2380
expect: {programs_succeed: false} # One that is killed in its first start never comes back.
