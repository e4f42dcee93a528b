#!/usr/bin/env bash
# Compares claim with vote, ALOHA and a central colouring on topology files, as a Markdown table.
# Usage: examples/claim/networks.sh [--range R] FILE [[--range R] FILE ...]
# A range holds for the file after it. SLOTMESH names the binary, and SEEDS defaults to 10.
set -euo pipefail
if (($# == 0)); then
    echo "usage: $0 [--range R] FILE ..." >&2
    exit 2
fi
out=$(mktemp -d)
trap 'rm -r "$out"' EXIT

echo '| network | stations | ALOHA | colouring | vote | claim | vote: cycles | claim: cycles | claim: clear |'
echo '|---|---|---|---|---|---|---|---|---|'
while (($#)); do
    range=()
    if [[ $1 == --range ]]; then
        range=(--range "${2:?give a range}")
        shift 2
    fi
    file=${1:?give a file after the range}
    shift
    "${SLOTMESH:-slotmesh}" sweep "$file" "${range[@]}" --vary protocol.name=vote,claim \
        --seeds "${SEEDS:-10}" --baseline colouring --out "$out" >&2
    NAME=$(basename "$file") awk -F, '
        NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }
        { mean[$1, $2] = $column["mean"]; median[$1, $2] = $column["median"] }
        END {
            printf "| %s | %d | %.2f | %.2f | %.2f | %.2f | %s | %s | %d%% |\n", ENVIRON["NAME"],
                mean["claim", "station_count"], mean["claim", "aloha_throughput"],
                mean["claim", "colouring_throughput"], mean["vote", "throughput"],
                mean["claim", "throughput"], median["vote", "converged_at"],
                median["claim", "converged_at"], 100 * mean["claim", "converged"]
        }' "$out/summary.csv"
done
