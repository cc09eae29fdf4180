#!/usr/bin/env bash
# Analyses a model's standalone C with Frama-C's Eva and with cppcheck's MISRA addon. For each
# function it prints `reached` or `unreached`, since one model does not use all of the core.
#
#   analyse.sh REACHMON MODEL
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$1" export "$2" --standalone --name tested -o "$work"
cd "$work"

# NaN and infinity are values like any other here. Every other alarm is a failure.
run_eva() {
  frama-c tested.c "$here/any_call.c" -cpp-extra-args=-I. -machdep x86_32 -eva -eva-no-print \
    -eva-no-show-progress -eva-msg-key=-initial-state -eva-min-loop-unroll 256 \
    -warn-special-float none -warn-unsigned-overflow -warn-signed-downcast \
    -metrics -metrics-eva-cover >eva.txt || true
  if ! grep -q '^ *0 alarms generated' eva.txt; then
    cat eva.txt >&2
    exit 1
  fi
  sed -n 's/^  \(\w*\): [0-9]* stmts out of.*/reached \1/p' eva.txt
  sed -n '/Unreached functions/,/^\[metrics\]/s/\(\w*\);/\nunreached \1\n/gp' eva.txt | grep '^unreached' || true
}
# Eva cannot follow the indices that a fence's cells hold.
grep -q '^#define TESTED_FRAME' tested.h || run_eva

# Parts that this model lacks are checked with a model that has them.
absent=()
for part in TESTED_CANDIDATES TESTED_FRAME TESTED_SIGNALS; do
  grep -q "^#define $part" tested.h || absent+=("-U$part")
done
# A finding is allowed only where the file itself gives the rule and a reason.
cppcheck --quiet --addon=misra --std=c99 --enable=warning,portability --platform=unix32 \
  -U__AVR__ -U__ARM_FP -UCORE_CORTEX_M -U__GNUC__ -U__cplusplus -UDBL_MANT_DIG -U__FRAMAC__ \
  -U__OPTIMIZE__ -U__FP_FAST_FMAF -U__clang__ -UREACHMON_PLAIN_C \
  "${absent[@]}" --template='{id} {line}' --output-file=misra.txt tested.c
sed -n 's/^ \*   Rule \([0-9.]*\) .*/misra-c2012-\1 /p' tested.c >deviations.txt
# The addon says nothing if it cannot run, so one known deviation must show.
grep -q '^misra-c2012-15.5 ' misra.txt
if grep -vFf deviations.txt misra.txt >&2; then exit 1; fi
