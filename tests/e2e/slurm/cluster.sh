#!/usr/bin/env bash
# A Slurm cluster in the current folder: this host as the controller, and two more to compute.
# It must be the first process of new PID, mount, network and UTS namespaces, so that all ends with it.
set -euo pipefail
(($$ == 1)) || { echo "error: this needs namespaces of its own" >&2 && exit 2; }

export SLURM_CONF=$PWD/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=head(192.0.2.254)
SlurmUser=root
AuthInfo=socket=$PWD/munge/socket
StateSaveLocation=$PWD/state
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmctldLogFile=$PWD/slurmctld.log
SlurmdSpoolDir=$PWD/spool-%n
SlurmdPidFile=$PWD/%n.pid
SlurmdLogFile=$PWD/%n.log
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
MessageTimeout=60
NodeName=host1 NodeAddr=192.0.2.1 Port=6821 CPUs=2
NodeName=host2 NodeAddr=192.0.2.2 Port=6822 CPUs=2
PartitionName=all Nodes=ALL Default=YES MaxTime=10
CONF

hostname head
mount -t tmpfs tmpfs /run
echo '127.0.0.1 localhost' >hosts
mount --bind hosts /etc/hosts
ip link set lo up
ip link add switch up type bridge
ip address add 192.0.2.254/24 dev switch

mkdir state munge {spool,munge}-host{1,2}
(umask 077 && head -c 128 /dev/urandom >munge.key)
start_munge() {
    munged --force --key-file="$PWD/munge.key" --socket="$PWD/munge/socket" \
        --pid-file="$PWD/munge/pid" --log-file="$PWD/munge/log" --seed-file="$PWD/munge/seed"
}
export -f start_munge
start_munge
slurmctld

# Each has its own process ids, and takes its own name for loopback, as Debian does.
for number in 1 2; do
    host=host$number
    ip netns add "$host"
    ip link add "$host" up master switch type veth peer eth0 netns "$host"
    printf '127.0.0.1 localhost\n127.0.1.1 %s\n' "$host" >"hosts-$host"
    nsenter --net="/run/netns/$host" unshare --uts --pid --fork --mount-proc bash -ec "
        hostname $host
        mount --bind hosts-$host /etc/hosts
        mount --bind munge-$host munge
        ip link set lo up
        ip address add 192.0.2.$number/24 dev eth0
        ip link set eth0 up
        start_munge
        slurmd -D -N $host &
        wait" &
done

until [[ $(sinfo --noheader --states=idle --format=%D) == 2 ]]; do sleep 0.1; done
echo "the cluster is up" >&2
wait
