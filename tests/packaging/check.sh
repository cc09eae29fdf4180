#!/usr/bin/env bash
# Uses reachmon from outside the checkout, in one of the ways that it is shipped.
#
#   check.sh CHECK BUILD_FOLDER
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
build=$(realpath "$2")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cp -r "$root/tests/packaging/consumer" "$root/models/integrator/model.pb" .
"$build/bin/reachmon" export model.pb -o consumer/model.h

# The runtime as one unit, for a build without CMake.
printf '#include "%s"\n' "$root"/runtime/src/*.cc >runtime.cc

# More rows than one tile of the batch path.
states=(nan 0 0 inf -inf nan 1e38 0 0 0 0.9 0.9)
for x in -0.9 -0.7 -0.6 0.55 0.7 1; do
  for y in -0.8 -0.4 -0.1 0.3 0.6; do states+=("$x" "$y"); done
done
printf '%s,%s\n' x1 x2 "${states[@]}" >states.csv

# Prints "probability,status" for each state, using the given reachmon command.
answers() {
  "$@" eval model.pb states.csv | awk -F, '
    NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }
    { print $column["probability"] "," $column["status"] }'
}

# Compares standard input with the answers of the command in the build folder.
expect_answers() {
  paste -d, - <(answers "$build/bin/reachmon") | awk -F, -v rows=$((${#states[@]} / 2)) '
    $2 != $4 || ($1 - $3) ^ 2 > 1e-10 || (NR <= 3 && $2 != "invalid_state") { print; bad = 1 }
    END { exit bad || NR != rows }'
}

# A processor that the build does not know gets the on-board core, which is quicker to compile.
quick=(-DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=other)

build_consumer() {
  cmake -S consumer -B "$@" -G Ninja --log-level=WARNING
  cmake --build "$1"
}

case $1 in
  install)
    cmake --install "$build" --prefix staged >/dev/null
    mv staged prefix
    answers prefix/bin/reachmon | expect_answers
    protoc -Iprefix/share/reachmon --decode=reachmon.schema.Model schema/model.proto \
      <model.pb >model.txt
    grep -q '^format_version: [12]$' model.txt
    # No call needs the heap, whatever the build type.
    expect_no_heap() {
      arm-none-eabi-nm "$1" >symbols.txt
      grep -q SumRisks symbols.txt
      if grep -E 'malloc|calloc|realloc|_Zn[wa]j$|sbrk|printf|assert|abort|__cxa' symbols.txt; then exit 1; fi
    }
    # Start-up code is the user's, and newlib's has a heap of its own.
    bare=(--specs=nosys.specs -nostartfiles '-Wl,--gc-sections,--entry=main')
    for type in "" Debug Release RelWithDebInfo MinSizeRel; do
      build_consumer "cortex$type" -DMAIN=every_call.cc "-DCMAKE_PREFIX_PATH=$work/prefix" \
        --toolchain "$work/prefix/share/reachmon/toolchains/cortex-m4f.cmake" \
        "-DCMAKE_BUILD_TYPE=$type" "-DCMAKE_EXE_LINKER_FLAGS=${bare[*]}"
      expect_no_heap "cortex$type/consumer"
    done
    # As in a user's own makefile, with no optimisation and no NDEBUG.
    arm-none-eabi-g++ -std=c++17 -fno-exceptions -ffunction-sections -Wno-psabi "${bare[@]}" \
      "-I$root/runtime/include" -isystem cortex/reachmon_third_party runtime.cc \
      consumer/every_call.cc -o plain.elf
    expect_no_heap plain.elf
    ;;
  colcon)
    mkdir -p src/reachmon
    cp -r "$root"/{CMakeLists.txt,package.xml,colcon.pkg,cmake,docs,runtime,schema,toolchains} src/reachmon
    mv consumer src
    echo 'install(TARGETS consumer)' >>src/consumer/CMakeLists.txt
    colcon build --cmake-args -DMAIN=main.c "${quick[@]}" --no-warn-unused-cli
    grep -q -- -DREACHMON_TRAINER=OFF build/reachmon/cmake_args.last
    install/consumer/bin/consumer
    ;;
  deb)
    cpack --config "$build/CPackConfig.cmake" -B . >/dev/null
    [[ $(dpkg-deb --field reachmon_*.deb Depends) == *libprotobuf* ]]
    dpkg-deb --extract reachmon_*.deb tree
    test -f tree/usr/share/cmake/reachmon/reachmon-config.cmake
    answers tree/usr/bin/reachmon | expect_answers
    [[ $(tree/usr/bin/reachmon-fly --version) == "$(tree/usr/bin/reachmon --version)" ]]
    test -f tree/usr/lib/systemd/system/reachmon-fly.service
    "$root/tests/docs/tutorial.sh" fence tree/usr/bin "$work/tree/usr/share/reachmon/tutorial"
    # With the package alone: a board of one's own, its firmware, and a log replayed on it.
    # Once installed, its headers lie beside the host's C library.
    echo '#error This header is for the host.' >tree/usr/include/stdint.h
    tools=$work/tree/usr/share/reachmon/toolchains
    cp -r "$tools/mps2" board
    cmake -S "$tools/firmware" -B firmware -G Ninja --log-level=WARNING \
      --toolchain "$tools/cortex-m4f.cmake" "-DREACHMON_BOARD=$work/board"
    cmake --build firmware --target monitor
    tree/usr/bin/reachmon-hil replay model.pb states.csv --emulate cortex-m4f \
      --firmware firmware/bin/monitor.elf >replay.txt
    grep -qx "answers that agree with the host: $((${#states[@]} / 2))" replay.txt
    if [[ $(uname -m) == x86_64 ]]; then
      # The first has only SSE3, and the second has AVX2 but not AVX-512.
      for cpu in qemu64 max,-avx512f; do
        answers qemu-x86_64 -cpu $cpu tree/usr/bin/reachmon | expect_answers
      done
    fi
    ;;
  fetch_content)
    # The runtime must need nothing else of the project.
    mkdir origin
    cp -r "$root/CMakeLists.txt" "$root/runtime" origin
    git -C origin init --quiet --initial-branch=main
    git -C origin add .
    git -C origin -c user.name=test -c user.email=test@example.invalid commit --quiet -m Runtime
    build_consumer fetched -DMAIN=main.cc "-DREACHMON_URL=file://$work/origin" \
      -DCMAKE_CXX_FLAGS=-ffast-math
    fetched/consumer "${states[@]}" | expect_answers
    # In C alone, where link-time optimisation sees both types of the storage.
    build_consumer in_c -DMAIN=main.c "-DREACHMON_URL=file://$work/origin" \
      -DCMAKE_BUILD_TYPE=Release -DCMAKE_INTERPROCEDURAL_OPTIMIZATION=ON "${quick[@]}"
    in_c/consumer
    ;;
  own_flags)
    # As in a user's own makefile, where the runtime too gets the user's flags.
    read -ra eigen < <(pkg-config --cflags eigen3)
    flags=(-ffast-math)
    [[ $(uname -m) != x86_64 ]] || flags+=(-mfpmath=387)
    for flag in "${flags[@]}"; do
      c++ -std=c++17 -O2 -flto "$flag" -Wno-psabi "${eigen[@]}" "-I$root/runtime/include" \
        runtime.cc consumer/main.cc -o own
      ./own "${states[@]}" | expect_answers
    done
    ;;
  *) exit 2 ;;
esac
