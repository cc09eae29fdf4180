#!/usr/bin/env bash
# Flies 300 missions of examples/mission under each supervisor, at two thresholds. Run it from the
# root of the checkout.
set -euo pipefail

examples/mission/run 1 >&2
cd build/mission
../bin/mission drill --missions 200 -o drill.csv
../bin/reachmon train ../../examples/mission/held.textproto drill.csv -o held.pb
../../examples/mission/run 300 --tune --held held.pb >&2
../bin/mission compare model.pb --threshold 0.5 --missions 300 --first 10000 --tune \
  --held held.pb -o /dev/null >bold.csv

echo "| Supervisor | Breaches | Overridden | Breaches, bolder | Overridden |"
echo "|---|---|---|---|---|"
paste -d, bold.csv comparison.csv | awk -F, 'NR > 1 && $1 != "" {
  printf "| %s | %d | %.1f%% | %d | %.1f%% |\n", $1, $8, 100 * $9, $3, 100 * $4 }'
