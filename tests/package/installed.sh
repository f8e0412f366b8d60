#!/usr/bin/env bash
# Installs the build, moves the copy, and uses it: the examples, those of the releases, the man page and the
# completion. Then the .deb.
# Usage: installed.sh BUILD_FOLDER
set -euo pipefail
trap 'echo "installed.sh: line $LINENO failed" >&2' ERR
build=$(cd "$1" && pwd)
tests=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

main_job() {
  "$1" search --stages 4 --order 3 -o found.json > /dev/null
  "$1" verify found.json > /dev/null
  "$1" solve square --scheme found.json --candidate ars443 --epsilon 1e-3 --plot square.svg > /dev/null
  grep -q '</svg>' square.svg
  rm found.json square.svg
}

cmake --install "$build" --prefix "$work/first" > /dev/null
prefix="$work/moved copy"
mv first "$prefix"
main_job "$prefix/bin/tabopt"

build_against_copy() {
  cmake -S "$1" -B "$2" -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_CXX_FLAGS='-Wall -Wextra -Werror' "${@:3}" > /dev/null
  cmake --build "$2" --parallel 2 > /dev/null
}
run_examples() {
  "$1" design.json | grep 'last weight 0.54162'
  "$prefix/bin/tabopt" verify design.json > /dev/null
  "$2" design.json
}
build_against_copy "$prefix/share/doc/tabopt/examples/design" design
build_against_copy "$prefix/share/doc/tabopt/examples/burgers" burgers
run_examples design/design burgers/burgers
build_against_copy "$prefix/share/doc/tabopt/examples/own_parts" own_parts
own_parts/own_parts
build_against_copy "$prefix/share/doc/tabopt/examples/tune" tune
tune/tune 3 tuned.json | grep 'takes the fewest solves'
"$prefix/bin/tabopt" verify tuned.json > /dev/null
build_against_copy "$tests/release-1.0.0" 1.0.0
run_examples 1.0.0/design 1.0.0/burgers
build_against_copy "$tests/release-1.1.0" 1.1.0
1.1.0/burgers design.json

if cmake -S "$tests/export" -B sundials > /dev/null 2>&1; then
  "$prefix/bin/tabopt" export ark324l2sa -o own.json
  build_against_copy "$prefix/share/doc/tabopt/examples/arkode" arkode -DSCHEME="$PWD/own.json"
  arkode/van_der_pol
  # The example of release 1.1.0 cannot find every build of SUNDIALS 7, which is the version with a core library.
  if ! grep -q sundials_core sundials/sundials.flags; then
    build_against_copy "$tests/release-1.1.0/arkode" arkode-1.1.0
    arkode-1.1.0/van_der_pol
  fi
  "$prefix/bin/tabopt" tune --run arkode/burgers --scheme-format numbers --starts 3 --error 1e-4 --time-limit 4 \
    -o tuned.json --run-scheme tuned.txt
  "$prefix/bin/tabopt" verify tuned.json > /dev/null
  # From a new start, the result in 100 steps agrees with itself in 400.
  paste <(arkode/burgers tuned.txt 100 99) <(arkode/burgers tuned.txt 400 99) |
    awk '{ gap += ($1 - $2) ^ 2; size += $2 ^ 2 } END { exit !(NR == 100 && gap > 0 && gap < 1e-10 * size) }'
else
  echo "Skipped the ARKODE example, which needs SUNDIALS."
fi

zcat "$prefix/share/man/man1/tabopt.1.gz" | groff -man -Tascii -P-cbou -ww > page.txt 2> warnings.txt
diff /dev/null warnings.txt
grep -q -e '--min-weight X' page.txt

# shellcheck source=/dev/null
source "$prefix/share/bash-completion/completions/tabopt"
completes() {
  COMP_WORDS=(tabopt "${@:2}")
  COMP_CWORD=$(($# - 1))
  _tabopt
  diff <(echo "$1") <(echo "${COMPREPLY[*]}")
}
touch 'my scheme.json'
set +e # As in an interactive shell.
completes 'search solve' s &&
  completes '--stiffly-accurate' search --sti &&
  completes 'sum' search --objective su &&
  completes 'weight wave' search --objective = w &&
  completes '' search --stages '' &&
  completes 'square' solve sq &&
  completes 'ars443' solve square --candidate ars44 &&
  completes 'my scheme.json' verify tvd3 my || exit
set -e

gmp=$(sed -n 's/^TABOPT_GMP_LIBRARY:FILEPATH=//p' "$build/CMakeCache.txt")
if ! command -v dpkg-shlibdeps > /dev/null || ! dpkg-query --search "$gmp" &> /dev/null; then
  echo "Skipped the .deb, which needs dpkg-dev and a build on Debian's libraries."
  exit
fi
cpack --config "$build/CPackConfig.cmake" -B package > /dev/null
depends=$(dpkg-deb --field package/tabopt_*.deb Depends)
for needed in libnlopt libfftw3 libmpfr libgmp libfmt libgomp gnuplot; do
  grep -q "$needed" <<< "$depends"
done
dpkg-deb --extract package/tabopt_*.deb root
main_job root/usr/bin/tabopt
echo "The package depends on: $depends"
