#!/bin/sh
# Prints synthetic-cycles.csv: a run of a known model, with each value multiplied by seeded
# log-normal noise. The generator is Park and Miller's, so that any awk gives the same counts.
set -eu
rows=$(lvsim run - <<'END'
{
  "model": "predator-prey",
  "species": ["Hare", "Lynx"],
  "parameters": {"alpha": 0.6, "beta": 0.025, "gamma": 0.8, "delta": 0.02},
  "initial": [30, 8],
  "time": {"end": 30, "step": 1}
}
END
)
cat <<'END'
# SYNTHETIC data, not measurements; made by make-data.sh in this folder.
# Predator-prey with alpha = 0.6, beta = 0.025, gamma = 0.8, delta = 0.02, from Hare = 30 and
# Lynx = 8, times log-normal noise with a standard deviation of 0.15.
END
printf '%s\n' "$rows" | awk -F, -v seed=20240301 '
    function uniform() { seed = (16807 * seed) % 2147483647; return seed / 2147483647 }
    function noise(radius) {
        radius = sqrt(-2 * log(uniform()))
        return exp(0.15 * radius * cos(6.283185307179586 * uniform()))
    }
    NR == 1 { print "Year,Hare,Lynx"; next }
    { hare = $2 * noise(); lynx = $3 * noise(); printf "%d,%.1f,%.1f\n", $1, hare, lynx }'
