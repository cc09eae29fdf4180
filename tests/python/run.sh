#!/usr/bin/env bash
# Builds the wheel, installs it away from the checkout, and tests it there.
#
#   run.sh PYTHON BUILD_FOLDER [PYTEST_ARGUMENT...]
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
export REACHMON_BUILD PYTHONDONTWRITEBYTECODE=1 MPLBACKEND=agg
REACHMON_BUILD=$(realpath "$2")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"$1" -m venv --system-site-packages --without-pip venv
PATH=$work/venv/bin:$PATH
python -m pip --quiet wheel --no-index --no-deps "$root"
python -m pip --quiet install --no-index reachmon-*.whl
"$root/tests/docs/tutorial.sh" fence venv/bin
python -m pytest --quiet -p no:cacheprovider "$root/tests/python" "${@:3}"
