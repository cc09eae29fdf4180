#!/usr/bin/env bash
# Runs examples/mission with few missions. The argument is the folder of the built programs.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

PATH=$1:$PATH "$root/examples/mission/steps" 24
test -s mission.png
awk -F, '
  { missions[$1] = $2; breaches[$1] = $3; overridden[$1] = $4 }
  END {
    exit !(breaches["nobody"] >= 10 && 5 * breaches["reachmon"] <= breaches["nobody"] &&
           overridden["reachmon"] <= 0.15 && missions["guard on an emulated Cortex-M4F"] == 1)
  }' comparison.csv
