#!/usr/bin/env bash
# The default quadrotor on the emulated Cortex-M4F, as standalone C beside its peers. Run it from
# the root of the checkout, after scripts/hil.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
model=models/quadrotor/model.pb

# Takes a name, and the options that choose an image.
row() {
  build/bin/reachmon-hil fly $model quadrotor --flights 200 --emulate cortex-m4f "${@:2}" |
    awk -v name="$1" '/most instructions/ { count = $3 } /most stack/ { stack = $3 }
      END { printf "| %s | %d | %d |", name, count, stack }'
}

# Takes a name, and flags.
standalone() {
  toolchains/standalone/build cortex-m4f "$work" -ffunction-sections "${@:2}"
  row "$1" --firmware "$work/cortex-m4f.elf"
  arm-none-eabi-gcc -mthumb -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16 --specs=nano.specs \
    -nostartfiles -Wl,--gc-sections,--entry=tested_evaluate "$work/cortex-m4f.o" -lm -o "$work/alone"
  for file in alone cortex-m4f.o; do
    arm-none-eabi-size -A "$work/$file" | awk '/^.text/ { sum += $2 } END { printf " %d |", sum }'
  done
  echo
}

echo "| Code | Instructions | Stack, B | Code to evaluate, B | Code of the file, B |"
echo "|---|---|---|---|---|"
build/bin/reachmon export $model --standalone --name tested -o "$work"
standalone "Standalone, -O2"
standalone "Standalone, -Os" -Os
standalone "Standalone, -O2 -DREACHMON_PLAIN_C" -DREACHMON_PLAIN_C
mv "$work/tested.c" "$work/exported.inc"
cp tests/benchmarks/standalone/plain.c "$work/tested.c"
standalone "Loops over cosf and expf, -O2" -fno-math-errno
standalone "Loops over cosf and expf, -O3" -O3 -fno-math-errno
echo "$(row "The runtime library") - | - |"
