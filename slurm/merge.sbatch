#!/usr/bin/env bash
# Joins the shards, and writes the report. Arguments: PROGRAM DIR SHARDS
#SBATCH --job-name=hstar-merge
#SBATCH --nodes=1
#SBATCH --ntasks=1
set -euo pipefail
program=$1 folder=$2 shards=$3

parts=()
for ((index = 1; index <= shards; index++)); do
    parts+=("$folder/shard-$index")
done
# Code 1 means a missing shard or a wrong result, and the rest is still worth a report.
code=0
"$program" merge "${parts[@]}" -o "$folder/merged" --force || code=$?
if ((code <= 1)); then
    "$program" report "$folder/merged"
fi
exit "$code"
