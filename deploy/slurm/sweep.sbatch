#!/usr/bin/env bash
# A sweep on Slurm. In a job array each task does one shard. As a plain job it does what is missing,
# and writes the tables and plots. The arguments are those of `slotmesh sweep`, the same for both:
#
#   sweep=(deploy/slurm/sweep.sbatch examples/paper/throughput.toml --out results)
#   array=$(sbatch --parsable --array=0-15 "${sweep[@]}")
#   sbatch --dependency="afterany:${array%;*}" "${sweep[@]}"
#
# See docs/guides/clusters.md.
#SBATCH --job-name=slotmesh-sweep
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

refuse() { echo "error: $*" >&2 && exit 2; }

[[ ${SLURM_JOB_ID-} ]] || refuse "submit this script with sbatch"
slotmesh=$(command -v -- "${SLOTMESH_BINARY:-slotmesh}") ||
    refuse "cannot find ${SLOTMESH_BINARY:-slotmesh}; set SLOTMESH_BINARY to a path that all hosts have"

shard=()
if [[ ${SLURM_ARRAY_TASK_ID-} ]]; then
    first=${SLURM_ARRAY_TASK_MIN:?} count=$SLURM_ARRAY_TASK_COUNT
    ((SLURM_ARRAY_TASK_MAX - first + 1 == count)) ||
        refuse "give --array a range without gaps, such as 0-15; runs that are done are not repeated"
    shard=(--shard "$((SLURM_ARRAY_TASK_ID - first))/$count")
fi

# Where Slurm does not confine a job to its cores, it would otherwise take all of the host's.
export RAYON_NUM_THREADS=$SLURM_CPUS_ON_NODE
exec "$slotmesh" sweep ${shard[@]+"${shard[@]}"} "$@"
