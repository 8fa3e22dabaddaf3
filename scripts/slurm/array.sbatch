#!/usr/bin/env bash
# One task of a job array: runs its shard of "blockqp batch" or "blockqp expect" into DIR/shards/ID.
#
#     sbatch --array=0-15 array.sbatch DIR batch --list problems.txt
#
# Shortly before its time limit the task saves its work and requeues itself, so a shard may take
# any number of turns. BLOCKQP names the program, by default the blockqp on the PATH.
#
#SBATCH --job-name=blockqp
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120
set -uo pipefail

dir=${1:?usage: sbatch --array=0-N array.sbatch DIR batch|expect ARGUMENT...}
shift
for argument; do
  case $argument in
    --shard | --shard=* | --out | --out=* | -o* | --checkpoint | --checkpoint=*)
      echo "array.sbatch: leave out ${argument%%=*}: each task gets its own shard, folder and checkpoints" >&2
      exit 2
      ;;
  esac
done
[[ $dir != --check ]] || exit 0 # submit asks so, before anything waits in the queue
task=${SLURM_ARRAY_JOB_ID:?submit this script with sbatch --array}_$SLURM_ARRAY_TASK_ID

# Without task affinity or cgroups a job sees every core of its node.
export GOMAXPROCS=${GOMAXPROCS:-${SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE}}

"${BLOCKQP:-blockqp}" "$@" --shard slurm --out "$dir/shards/$SLURM_ARRAY_TASK_ID" &
worker=$!

# Slurm sends USR1 to this shell alone. It sends TERM to the worker too, and a later one could end
# the worker before it has saved, so the shell only stays for it.
out_of_time=false
trap 'out_of_time=true; kill -TERM "$worker"' USR1
trap : TERM

# A signal ends a wait early.
while kill -0 "$worker" 2>/dev/null; do
  wait "$worker"
done
wait "$worker"
status=$?

if $out_of_time; then
  scontrol requeue "$task"
fi
exit "$status"
