#!/usr/bin/env bash
# One shard of a sweep. Arguments: PROGRAM DIR SHARDS COMMAND [OPTION]...
#SBATCH --job-name=hstar-shard
#SBATCH --nodes=1
#SBATCH --ntasks=1
set -euo pipefail
program=$1 folder=$2 shards=$3
shift 3

# With --resume, a job that is requeued or submitted again does only the rest.
exec "$program" "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" -o "$folder/shard-$SLURM_ARRAY_TASK_ID" --resume
