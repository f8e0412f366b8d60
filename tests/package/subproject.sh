#!/usr/bin/env bash
# Builds and runs the examples with tabopt brought in by FetchContent (the last commit) and by add_subdirectory.
set -euo pipefail
source_folder=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

build=$work/build
check() {
  cmake -S "$source_folder/tests/package" -B "$build" -G Ninja "${@:2}" > /dev/null
  cmake --build "$build" --parallel "$(nproc)" --target design own_parts burgers tune | sed '/^\[/d'
  "$build/design" | grep 'last weight 0.54162'
  "$build/own_parts"
  "$build/burgers"
  "$build/tune" 3 > /dev/null
  echo "$1 works"
}

check FetchContent -DTABOPT_URL="file://$source_folder" -DTABOPT_TAG="$(git -C "$source_folder" rev-parse HEAD)"
# The same sources in the same folders, so the libraries are not compiled again.
check add_subdirectory -UTABOPT_URL -DTABOPT_FOLDER="$build/_deps/tabopt-src"
