#!/bin/sh
# Submits an lvsim command to Slurm as a job array of shards, with a job that then merges them into
# FOLDER/whole.csv, or whole.json. After a time limit or a failure, run the same line again. Options
# for sbatch go in its variables, such as SBATCH_PARTITION and SBATCH_TIMELIMIT; CPUS is the cores
# for each shard.
#
#     CPUS=8 slurm.sh FOLDER SHARDS sweep model.json --vary K=1:10:1000
set -eu
if [ $# -lt 4 ] || ! [ "$2" -ge 1 ] 2>/dev/null; then
    echo "usage: slurm.sh FOLDER SHARDS COMMAND MODEL [OPTION...]" >&2
    exit 2
fi
here=$(cd "$(dirname "$0")" && pwd)
folder=$1 shards=$2
shift 2
"$here/job.sh" "$@" --threads 1 >/dev/null
mkdir -p "$folder"

# sbatch reads each job's script from standard input, and passes it the words after its name.
array=$(sbatch --parsable --job-name=lvsim --array="1-$shards" --cpus-per-task="${CPUS:-1}" \
    --requeue --output="$folder/%a.log" /dev/stdin "$here" "$folder" "$shards" "$@" <<'JOB'
#!/bin/sh
here=$1 folder=$2 shards=$3
shift 3
exec "$here/shard.sh" "$folder" "$SLURM_ARRAY_TASK_ID" "$shards" "$@" --threads "$SLURM_CPUS_PER_TASK"
JOB
)

sbatch --job-name=lvsim-merge --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes \
    --output="$folder/merge.log" /dev/stdin "$here" "$folder" "$shards" <<'JOB'
#!/bin/sh
"$1/merge.sh" "$2" "$3" > "$2/whole.part" || exit
[ "$(head -n 1 "$2/whole.part")" = "[" ] && format=json || format=csv
mv "$2/whole.part" "$2/whole.$format"
JOB
