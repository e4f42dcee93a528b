#!/usr/bin/env bash
# Sourced by deploy/up: reads its command line into the variables that it declares.
# shellcheck disable=SC2034

usage="\
usage: deploy/up INPUT [run's options] --out DIR

Runs a coordinator and a container for each station, and leaves the results in DIR.

  --per-container N   stations in each container [default: 1]
  --spare N           more nodes, for stations that join through ctl or the dashboard [default: 0]
  --ui                publish the dashboard on a free port of 127.0.0.1
  --ui-listen PORT    publish it on this port
  --image IMAGE       with --ip: run the stations in this image, which has the programs

\`slotmesh run --help\` lists the other options, and docs/guides/containers.md the variables.
Exit status: 0 no collision at the end, 3 collisions remain, 2 bad input, 1 any other failure."

take() {
    local name=$1 value=$2
    [[ $value ]] || refuse "$name needs a value"
    case $name in
    --out) out=$value ;;
    --transport) transport=$value ;;
    --pcap) pcap=$value ;;
    --each) each=$value ;;
    --image) image=$value ;;
    --ui-token-file) token_file=$value ;;
    --per-container)
        [[ $value =~ ^[1-9][0-9]{0,4}$ ]] || refuse "$name takes a number from 1 to 99999"
        per_container=$value
        ;;
    --spare)
        [[ $value =~ ^(0|[1-9][0-9]{0,4})$ ]] || refuse "$name takes a number from 0 to 99999"
        spare=$value
        ;;
    --ui-listen | --metrics)
        if [[ ! $value =~ ^(127\.0\.0\.1:|localhost:)?([1-9][0-9]{0,4})$ ]] || ((BASH_REMATCH[2] > 65535)); then
            refuse "$name takes a port, which is published on 127.0.0.1 alone"
        fi
        port=${BASH_REMATCH[2]}
        publish "$name"
        ;;
    --log-format)
        [[ $value != json ]] || json_logs=1
        options+=("$name" "$value")
        ;;
    *) refuse "$name is not for deploy/up, which makes the network and the key itself" ;;
    esac
}

publish() {
    [[ ${serve:-$1} == "$1" ]] || refuse "leave --metrics out: the dashboard serves /metrics too"
    serve=$1
}

# Keeps the options that name a path, a port or containers. The others are the coordinator's to judge.
read_arguments() {
    local argument pcap=''
    for argument; do
        case $argument in -h | --help) echo "$usage" && exit ;; esac
    done
    [[ ${1:--} != -* ]] || refuse "INPUT comes first; ${usage%%$'\n'*}"
    input=$1
    shift
    while (($#)); do
        case ${1%%=*} in
        --out | --pcap | --ui-token-file | --per-container | --spare | --ui-listen | --metrics | \
            --transport | --log-format | --listen | --key-file | --interface | --each | --image)
            if [[ $1 == *=* ]]; then
                take "${1%%=*}" "${1#*=}"
            else
                [[ ${2-} != --* ]] || refuse "$1 needs a value"
                take "$1" "${2-}"
                shift
            fi
            ;;
        --ui) publish --ui-listen ;;
        --ip) ip=1 && options+=("$1") ;;
        --json) json=("$1") ;;
        --dry-run) refuse "for --dry-run, use slotmesh run" ;;
        -q | --quiet) quiet=1 && options+=("$1") ;;
        *) options+=("$1") ;;
        esac
        shift
    done
    check_programs "$ip" "$each" "$image"
    [[ $out ]] || refuse "give --out DIR for the results"
    [[ -e $input ]] || refuse "$input: there is no such file"
    [[ -f $input ]] || refuse "$input: give a regular file, which can be copied for the container"
    [[ ! $token_file || -f $token_file ]] || refuse "$token_file: there is no such file"
    out=$(realpath -m -- "$out")
    # Mounted at its own path, the folder has the right name in messages. Not every path can be had.
    local taken='^/(tmp|run)?$|^/(input|slotmesh|dev|proc|sys|etc)(/|$)|[":\\]'
    if [[ $out =~ $taken ]]; then inside=/results; else inside=$out; fi
    if [[ $pcap ]]; then
        pcap=$(realpath -m -- "$pcap")
        [[ $pcap == "$out"/* ]] || refuse "--pcap: name a file inside $out, the one folder that is mounted"
        options+=(--pcap "$inside${pcap#"$out"}")
    fi
}
