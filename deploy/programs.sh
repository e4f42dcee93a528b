#!/usr/bin/env bash
# Sourced by deploy/up: its part in --ip, --each and --image.

# One word of a command, which Compose splits as a shell would.
quoted() {
    local quote="'\"'\"'"
    printf " '%s'" "${1//\'/"$quote"}"
}

# slotmesh's own image has no shell, and no program.
check_programs() {
    local ip=$1 each=$2 image=$3
    [[ $ip || ! $each$image ]] || refuse "--each and --image need --ip"
    [[ $image || ! $each ]] || refuse "--each needs --image, with /bin/sh and the programs"
}

# The nodes' user reaches the binary and the logs through mounts alone, since `work` is closed to it.
export_programs() {
    local work=$1 each=$2 image=$3
    install -m 755 -- "$SLOTMESH_BINARY" "$work/slotmesh"
    install -d -m 777 -- "$work/logs"
    SLOTMESH_NODE_ARGS=${each:+--out /out --each$(quoted "$each")}
    export SLOTMESH_NODE_ARGS SLOTMESH_NODE_IMAGE=$image SLOTMESH_LOGS=$work/logs
    export SLOTMESH_BINARY=$work/slotmesh
}

# A container may have left anything there, so only regular files are taken.
keep_logs() {
    local work=$1 out=$2
    [[ -d $work/logs && $(ls -A -- "$work/logs") ]] || return 0
    mkdir -p -- "$out/programs" &&
        find "$work/logs" -maxdepth 1 -type f -exec cp --backup=numbered -t "$out/programs" -- {} +
}
