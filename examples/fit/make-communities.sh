#!/bin/sh
# With `pairs`, prints synthetic-pairs.csv; with `trios`, synthetic-trios.csv. They are runs of a
# known model with seeded log-normal noise, made as in make-data.sh.
set -eu
model='{
  "model": "competition",
  "species": ["Red", "Green", "Blue"],
  "parameters": {
    "r": [0.9, 0.7, 0.6], "K": [100, 80, 60],
    "alpha": [[1, 0.6, 0.5], [0.4, 1, 0.4], [0.35, 0.5, 1]]
  },
  "time": {"end": 16, "step": 2}
}'
case $1 in
pairs) seed=20240302 starts='2,0,0 0,2,0 0,0,2 9,1,0 1,9,0 9,0,1 1,0,9 0,9,1 0,1,9' ;;
trios) seed=20240303 starts='3,3,3 1,1,8' ;;
esac
echo '# SYNTHETIC data, not measurements; made by make-communities.sh in this folder.'
echo 'flask,day,Red,Green,Blue'
for start in $starts; do
    echo "$model" | lvsim run - --set "initial=[$start]"
done | awk -F, -v seed="$seed" '
    function uniform() { seed = (16807 * seed) % 2147483647; return seed / 2147483647 }
    function count(mean, radius) {
        radius = sqrt(-2 * log(uniform()))
        if (mean == 0) return ""
        if ($1 == 0) return mean
        return sprintf("%.1f", mean * exp(0.1 * radius * cos(6.283185307179586 * uniform())))
    }
    $1 == "t" { flask++; next }
    { red = count($2); green = count($3); print flask "," $1 "," red "," green "," count($4) }'
