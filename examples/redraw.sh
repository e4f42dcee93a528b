#!/usr/bin/env bash
# Runs the example sweeps and puts their plots into docs/results/plots. It resumes if it was stopped.
# Usage: examples/redraw.sh [paper] [impairment] [claim] [radio] [packets]
# SLOTMESH names the binary. Without it a release build is made.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")

slotmesh=(cargo run --quiet --release --manifest-path "$root/Cargo.toml" --)
[[ -z ${SLOTMESH:-} ]] || slotmesh=("$SLOTMESH")
(($#)) || set -- paper impairment claim radio packets

mkdir -p "$root/docs/results/plots"
for group in "$@"; do
    for sweep in "$root/examples/$group"/*.toml; do
        name=$group-$(basename "$sweep" .toml)
        echo "== $name"
        "${slotmesh[@]}" sweep "$sweep" --out "$root/target/sweeps/$name"
        for plot in "$root/target/sweeps/$name"/*.svg; do
            file=$name-$(basename "$plot")
            # Only those that a page shows.
            if grep -qF "plots/$file" "$root"/docs/*/*.md; then cp "$plot" "$root/docs/results/plots/$file"; fi
        done
    done
done
