#!/bin/sh
# Runs an lvsim command as shards under GNU parallel, one core each, and prints the merged output.
# After an interruption, run the same line again. Options for parallel, such as the machines to
# use, go in the variable PARALLEL.
#
#     parallel.sh FOLDER SHARDS sweep model.json --vary K=1:10:1000 > whole.csv
set -eu
if [ $# -lt 4 ] || ! [ "$2" -ge 1 ] 2>/dev/null; then
    echo "usage: parallel.sh FOLDER SHARDS COMMAND MODEL [OPTION...]" >&2
    exit 2
fi
here=$(cd "$(dirname "$0")" && pwd)
folder=$1 shards=$2
shift 2
"$here/job.sh" "$@" --threads 1 >/dev/null

seq -f %.0f "$shards" |
    parallel --workdir "$PWD" --quote "$here/shard.sh" "$folder" {} "$shards" "$@" --threads 1 >&2
"$here/merge.sh" "$folder" "$shards"
