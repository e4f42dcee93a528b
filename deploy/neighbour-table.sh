#!/usr/bin/env bash
# Sourced by deploy/up. All containers share the kernel's neighbour (ARP) table, and a full one drops
# datagrams without a word.

# Two entries join each container with the coordinator, and on unicast two join each linked pair.
# The kernel evicts the entries of multicast groups at will, so they do not count.
check_neighbour_table() {
    local containers=$1 per_container=$2 links=$3 transport=$4
    local knob=net.ipv4.neigh.default.gc_thresh3 limit pairs=0
    # Only the machine's first network namespace shows it.
    limit=$(cat "/proc/sys/${knob//.//}" 2>/dev/null) || return 0
    if [[ $transport == unicast ]]; then
        pairs=$((containers * (containers - 1) / 2))
        pairs=$((links < pairs ? links : pairs))
    fi
    local needed=$((2 * (pairs + containers)))
    ((needed > limit)) || return 0
    local lack="$needed entries in the kernel's neighbour table, which holds $limit; raise it with"
    lack+=" \`sysctl -w $knob=$((2 * needed))\`, or give a larger --per-container"
    # How many links stay within a container is not known before the nodes have come.
    if ((pairs > 0 && per_container > 1)); then
        log WARN "$containers containers may need up to $lack"
    else
        fail "$containers containers need $lack"
    fi
}
