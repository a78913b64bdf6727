#!/bin/sh
# Runs one shard of an lvsim command into FOLDER/K.csv, whatever its format, carrying on from any
# earlier attempt. When it has finished, FOLDER/K.done tells merge.sh its checksum and its job.
#
#     shard.sh FOLDER K SHARDS sweep model.json --vary K=1:10:1000
set -eu
if [ $# -lt 5 ]; then
    echo "usage: shard.sh FOLDER K SHARDS COMMAND MODEL [OPTION...]" >&2
    exit 2
fi
folder=$1 k=$2 shards=$3
shift 3
job=$("$(dirname "$0")/job.sh" "$@")

mkdir -p "$folder"
rm -f "$folder/$k.done"
lvsim "$@" --shard "$k/$shards" --resume -o "$folder/$k.csv"
case " $* " in
*" --interleave "*) touch "$folder/interleaved" ;;
*) rm -f "$folder/interleaved" ;;
esac
checksum=$(cksum <"$folder/$k.csv")
echo "$k/$shards $checksum $job" > "$folder/$k.done"
