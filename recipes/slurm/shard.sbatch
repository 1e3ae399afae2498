#!/usr/bin/env bash
#SBATCH --job-name=mbt-shard
#SBATCH --requeue
# One task of the array: shard.sbatch OUT SHARDS [ARGUMENTS OF cargo mbt mutate]
set -euo pipefail
out=$1 count=$2
shift 2

# Each task builds on its node's own disk, apart from the others.
CARGO_TARGET_DIR=$(mktemp -d)
export CARGO_TARGET_DIR
trap 'rm -rf "$CARGO_TARGET_DIR"' EXIT

cargo mbt mutate --shard "auto/$count" -j "${SLURM_CPUS_PER_TASK:-1}" \
    -o "$out/shards/$SLURM_ARRAY_TASK_ID" "$@"
