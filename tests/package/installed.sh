#!/usr/bin/env bash
# Installs the build, moves the copy, and uses it: both examples, the man page, the completion. Then the .deb.
# Usage: installed.sh BUILD_FOLDER
set -euo pipefail
trap 'echo "installed.sh: line $LINENO failed" >&2' ERR
build=$(cd "$1" && pwd)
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

for example in design burgers; do
  cmake -S "$prefix/share/doc/tabopt/examples/$example" -B "$example" -DCMAKE_PREFIX_PATH="$prefix" \
    -DCMAKE_BUILD_TYPE=Release -DCMAKE_CXX_FLAGS='-Wall -Wextra -Werror' > /dev/null
  cmake --build "$example" > /dev/null
done
design/design design.json | grep 'last weight 0.54162'
"$prefix/bin/tabopt" verify design.json > /dev/null
burgers/burgers design.json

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
  completes 'sum ssp' search --objective s &&
  completes 'weight' search --objective = w &&
  completes '' search --stages '' &&
  completes 'square' solve sq &&
  completes 'ars443' solve square --candidate ars44 &&
  completes 'my scheme.json' verify tvd3 my || exit
set -e

if ! command -v dpkg-shlibdeps > /dev/null; then
  echo "Skipped the .deb, which needs dpkg-dev."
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
