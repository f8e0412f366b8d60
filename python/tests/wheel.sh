#!/usr/bin/env bash
# Tests the wheel in a fresh environment outside the checkout.
# Usage: wheel.sh BUILD_FOLDER
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"$root/scripts/python-env" "$1" "$work/env"
"$work/env/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile mypy scipy-stubs
cp "$root"/python/tests/*.py "$root"/docs/{python,probe,tutorial}.md "$work"
cd "$work"
MPLBACKEND=agg PATH=$work/env/bin:$PATH python -m unittest
