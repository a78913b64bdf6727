#!/bin/sh
# Checks that an lvsim command can be cut into shards, and prints a hash of its model and options
# that is the same for every shard.
#
#     job.sh sweep model.json --vary K=1:10:1000
set -eu

# Input from a pipe can be read only once, so it has no hash.
case " $* " in *[\ =]"- "* | *[\ =]/dev/stdin* | *[\ =]/dev/fd/*) exit 0 ;; esac

# The last of the most shards that lvsim allows has next to nothing to do.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
lvsim "$@" --shard 1000000000/1000000000 --resume -o "$scratch/last.csv"
sed -n 's/^work //p' "$scratch/last.csv.resume"
