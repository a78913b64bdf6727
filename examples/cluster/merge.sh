#!/bin/sh
# Joins the shards FOLDER/1.csv to FOLDER/SHARDS.csv into the output of the whole, CSV or JSON, on
# standard output. It refuses unless all are of one job, and each is as it was when it finished.
#
#     merge.sh FOLDER SHARDS > whole.csv
set -eu
if [ $# -ne 2 ] || ! [ "$2" -ge 1 ] 2>/dev/null; then
    echo "usage: merge.sh FOLDER SHARDS" >&2
    exit 2
fi
folder=$1 shards=$2
numbers=$(seq -f %.0f "$shards")
export LC_ALL=C

refuse() {
    echo "merge.sh: shard $k of $shards in $folder $1" >&2
    exit 1
}

job='' lines=0
for k in $numbers; do
    file=$folder/$k.csv
    read -r part checksum bytes its_job 2>/dev/null <"$folder/$k.done" || part=
    [ "$part" = "$k/$shards" ] || refuse "has not finished${part:+ (it is $part)}; run it again"
    [ -s "$file" ] || refuse "is missing or empty; run it again"
    if [ -n "$checksum" ]; then
        [ "$(cksum <"$file")" = "$checksum $bytes" ] || refuse "has changed; run it again"
    else
        # The mark of version 1.0.0 has no checksum, but lvsim's own note has the length.
        grep -qsx "bytes $(($(wc -c <"$file")))" "$file.resume" ||
            refuse "does not match $k.csv.resume; run it again"
    fi
    IFS= read -r first <"$file"
    [ "$first" = "${header:=$first}" ] || refuse "has other columns than shard 1"
    job=${job:-$its_job}
    [ "${its_job:-$job}" = "$job" ] || refuse "is of another model or options than those before it"
    lines=$((lines + $(wc -l <"$file") - 1))
done

in_order() {
    for k in $numbers; do tail -n +2 "$folder/$k.csv"; done
}

# Sorting on the line number needs no more files open for many shards than for few.
in_turn() {
    for k in $numbers; do awk 'NR > 1 { print NR, $0 }' <"$folder/$k.csv"; done |
        sort -s -n -k 1,1 -T "${TMPDIR:-$folder}" | cut -d ' ' -f 2-
}

# A pipeline has only the status of its last command, so that one counts what reaches it. In JSON,
# the last item of a shard lacks its comma, which `stochastic` puts on a line of its own.
printf '%s\n' "$header"
if [ -e "$folder/interleaved" ]; then in_turn; else in_order; fi | header=$header awk -v lines="$lines" '
    BEGIN { is_json = ENVIRON["header"] == "[" }
    !is_json && gsub(/"/, "&") % 2 { fault = "a name holds a line break; use --format json"; exit }
    !is_json { print; next }
    $0 == "]" { next }
    held ~ /^  [{].*[}]$/ { held = held "," }
    held == "}" && $0 != "," { held = held "\n," }
    held != "" { print held }
    { held = $0 }
    END {
        if (!fault && NR != lines) fault = "merged only " NR " of " lines " lines"
        if (fault) { print "merge.sh: " fault >"/dev/stderr"; exit 1 }
        if (is_json) print held "\n]"
    }'
