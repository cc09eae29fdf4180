#!/usr/bin/env bash
# Runs the `sh` blocks of a tutorial outside the checkout, and checks what it says comes of them.
#
#   tutorial.sh fence|target FOLDER_OF_REACHMON [SAMPLES]
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
PATH=$(realpath "$2"):$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp "${3:-$root/examples/tutorial}"/* "$work"
cd "$work"

awk '/^```/ { runs = $0 == "```sh"; next } runs' "$root/docs/tutorials/$1.md" >steps.sh
bash -euo pipefail steps.sh 2>&1 | tee output.txt

# Prints a column of a CSV file's last row.
last() { awk -F, -v name="$2" 'NR == 1 { while ($(++i) != name && i < NF); } END { print $i }' "$1"; }
holds() { awk "BEGIN { exit !($1) }"; }

case $1 in
  fence)
    holds "$(last scores.csv quiet_model) > $(last scores.csv quiet_rule)"
    holds "$(last scores.csv brier) < $(last scores.csv base_brier) / 3"
    holds "$(last certificate.csv violating) > 0 && $(last certificate.csv alarm_share) < 0.3"
    grep -q 'fence risk in' output.txt
    test -s report.html
    ;;
  target)
    grep -qx 'go on' output.txt
    test "$(grep -c ',out_of_support' output.txt)" = 1
    ;;
esac
