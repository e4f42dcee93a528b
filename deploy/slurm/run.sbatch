#!/usr/bin/env bash
# One emulation across the hosts of a Slurm job: the coordinator on the first, and stations on all.
# The arguments are those of `slotmesh coordinator`, and so is the exit status:
#
#   sbatch --nodes=4 --exclusive deploy/slurm/run.sbatch examples/grid-30.toml --out results
#
# See docs/guides/clusters.md.
#SBATCH --job-name=slotmesh-run
set -euo pipefail

refuse() { echo "error: $*" >&2 && exit 2; }
fail() { echo "error: $*" >&2 && exit 1; }
is_alive() { kill -0 "$1" 2>/dev/null; }

# Sets `options`, which are the coordinator's.
read_arguments() {
    local argument unicast=1
    for argument; do
        case ${argument%%=*} in
        --transport) unicast='' ;;
        --listen) refuse "leave --listen out: the job finds its address and a free port" ;;
        --key-file) refuse "leave --key-file out: the job makes a key, or takes SLOTMESH_KEY_FILE" ;;
        --ip | --dry-run) refuse "$argument is not for this script; use slotmesh run" ;;
        esac
    done
    options=(${unicast:+--transport unicast} "$@")
}

# Has the binary check the input, and sets `stations`.
count_stations() {
    local needs pattern='(^nodes +|"node_count": )([0-9]+)'
    needs=$("$slotmesh" coordinator --dry-run "${options[@]}") || exit
    [[ $needs =~ $pattern ]] || fail "cannot read the plan: $needs"
    stations=${BASH_REMATCH[2]}
}

# Sets `address` to this host's as another one sees it. Its own name may mean loopback here.
find_address() {
    address=127.0.0.1
    ((hosts > 1)) || return 0
    address=$("${srun[@]}" --nodes=1 --ntasks=1 --exclude="$SLURMD_NODENAME" \
        printenv SLURM_LAUNCH_NODE_IPADDR </dev/null) || fail "cannot reach the job's other hosts"
    [[ $address =~ ^[0-9]+(\.[0-9]+){3}$ ]] || fail "slotmesh needs IPv4, and Slurm uses $address"
}

# Sets `port` to the free one that the kernel gave the coordinator, unless that ends first.
await_port() {
    local sockets
    port=''
    while [[ ! $port ]] && is_alive "$coordinator"; do
        sleep 0.1 || true
        sockets=$(readlink "/proc/$coordinator/fd/"* || true)
        # Its one UDP socket without a peer. One that looks a name up has a peer.
        port=$(sockets=$sockets awk '$3 ~ /:0000$/ && index(ENVIRON["sockets"], "socket:[" $10 "]") {
            sub(/.*:/, "", $2); print $2; exit }' /proc/net/udp || true)
    done
    port=${port:+$((16#$port))}
}

# One task on each host starts its share. The key comes on standard input, so that no other host
# stores it and no process list shows it.
start_stations() {
    # shellcheck disable=SC2016 # For the task to expand.
    local task='count=$((($2 + SLURM_NTASKS - 1 - SLURM_PROCID) / SLURM_NTASKS))
        ((count == 0)) || exec "$0" node --coordinator "$1" --count "$count" --key-file <(cat)'
    "${srun[@]}" --nodes="$hosts" --ntasks="$hosts" --ntasks-per-node=1 --whole --cpu-bind=none \
        --kill-on-bad-exit=0 --wait=0 --input=all \
        bash -c "$task" "$slotmesh" "$address:$port" "$stations" <"$key" >&2 &
    step=$!
}

# The coordinator writes its results so far. Slurm may have signalled it too, and a hang-up, unlike
# a second TERM, does not cut that short.
stop() {
    [[ $coordinator ]] || exit 1
    kill -HUP "$coordinator" 2>/dev/null || true
}

# Stations end with the run. Those that missed its end are stopped after five seconds.
clean_up() {
    [[ ! $work ]] || rm -rf -- "$work"
    [[ $step ]] || return 0
    for _ in {1..50}; do
        is_alive "$step" || return 0
        sleep 0.1 || true
    done
    kill "$step" 2>/dev/null || true
}

[[ ${SLURMD_NODENAME-} ]] || refuse "submit this script with sbatch"
slotmesh=$(command -v -- "${SLOTMESH_BINARY:-slotmesh}") ||
    refuse "cannot find ${SLOTMESH_BINARY:-slotmesh}; set SLOTMESH_BINARY to a path that all hosts have"
hosts=$SLURM_JOB_NUM_NODES key=${SLOTMESH_KEY_FILE-} work='' coordinator='' step=''
srun=(srun --overlap --mpi=none --export=ALL)

read_arguments "$@"
count_stations
find_address

trap clean_up EXIT
trap stop INT TERM HUP
if [[ ! $key ]]; then
    work=$(mktemp -d "${TMPDIR:-/tmp}/slotmesh.XXXXXXXX") key=$work/key
    (umask 077 && head -c 32 /dev/urandom >"$key")
fi
"$slotmesh" coordinator --listen "$address:0" --key-file "$key" "${options[@]}" &
coordinator=$!
await_port
if [[ $port ]]; then
    start_stations
    printf 'steer it on %s with: slotmesh ctl --coordinator %s --key-file %q\n' \
        "$SLURMD_NODENAME" "$address:$port" "$key" >&2
fi

# A signal ends a wait early. The last one gives the coordinator's status.
while is_alive "$coordinator"; do
    wait "$coordinator" || true
done
wait "$coordinator"
