#!/usr/bin/env bash
# Mutates the workspace in the current folder as a Slurm job array, then joins and judges the shards.
# The nodes must share that folder and have cargo-mbt. It waits, and exits as the gate does.
#
#   MBT_GATE='--min-score 80' submit.sh 16 --workspace
#
# MBT_GATE   arguments for `cargo mbt gate`; thresholds may also stand in .cargo/mbt.toml
# MBT_CPUS   cores for each shard (4)
# SBATCH_*   as for sbatch: SBATCH_PARTITION, SBATCH_TIMELIMIT, SBATCH_MEM_PER_NODE
set -euo pipefail

if [[ ! ${1:-} =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 SHARDS [ARGUMENTS OF cargo mbt mutate]" >&2
    exit 1
fi
count=$1
shift

here=$(dirname "$0")
runs=$(dirname "$(cargo locate-project --workspace --message-format plain)")/target/mbt/slurm
mkdir -p "$runs"
# A new folder, so that no shard of an earlier submission stands in for one that fails.
out=$(mktemp -d "$runs/XXXXXX")

array=$(sbatch --parsable --array="0-$((count - 1))" --cpus-per-task="${MBT_CPUS:-4}" \
    --output="$out/shard-%a.log" "$here/shard.sbatch" "$out" "$count" "$@")
array=${array%%;*}
echo "job array $array runs $count shards into $out" >&2

read -ra gate <<<"${MBT_GATE:-}"
status=0
# `afterany`: when a shard fails, the gate still runs and names it.
sbatch --quiet --wait --dependency="afterany:$array" --output="$out/gate.log" \
    "$here/gate.sbatch" "$out" "${gate[@]}" || status=$?
cat "$out/gate.log"
exit "$status"
