#!/usr/bin/env bash
# Runs examples/fence with few test flights. The argument is the folder of the built programs.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

PATH=$1:$PATH "$root/examples/fence/steps" 50
test -s fence.png
awk -F, '
  { flights[$1] = $2; violating[$1] = $3; overridden[$1] = $4; drifting[$1] = $5 }
  END {
    loaded = "guard with payload"
    exit !(violating["nobody"] >= 10 && 5 * violating["guard"] <= violating["nobody"] &&
           overridden["guard"] <= 0.15 && drifting[loaded] == flights[loaded] &&
           10 * drifting["guard"] <= flights["guard"])
  }' comparison.csv
