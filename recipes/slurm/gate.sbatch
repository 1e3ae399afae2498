#!/usr/bin/env bash
#SBATCH --job-name=mbt-gate
# After the array: gate.sbatch OUT [ARGUMENTS OF cargo mbt gate]
set -euo pipefail
out=$1
shift

cargo mbt merge "$out/shards" -o "$out/whole"
cargo mbt report "$out/whole" --file "$out/mutants.html"
cargo mbt gate "$out/whole" "$@"
