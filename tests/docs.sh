#!/usr/bin/env bash
# Runs the commands of the README and the tutorial, and checks the docs' links and the command reference.
# Usage: docs.sh TABOPT
set -euo pipefail
program=$(realpath "$1")
cd "$(dirname "$0")/.."
source_folder=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

if ! "$program" manual markdown | diff docs/commands.md -; then
  echo "docs/commands.md is out of date. Run: build/tabopt manual markdown -o docs/commands.md"
  exit 1
fi

prose() { awk '/^```/ { code = !code } !code' "$1"; }
anchors() { prose "$1" | sed -nE 's/^#+ +//p' | tr '[:upper:] ' '[:lower:]-' | tr -cd 'a-z0-9_\n-'; }
for page in *.md docs/*.md; do
  while read -r link; do
    target=$page
    [[ $link == \#* ]] || target=$(dirname "$page")/${link%%#*}
    [ -e "$target" ] || { echo "$page links to $link, which does not exist"; exit 1; }
    [[ $link != *\#* ]] || grep -qxF -- "${link#*#}" <<< "$(anchors "$target")" ||
      { echo "$page links to $link, which is no heading"; exit 1; }
  done < <(prose "$page" | grep -oP '\]\(\K[^):]+(?=\))')
done

# Each line of an sh block that starts with the program, cmake or cc is run. It must exit 0, or as its "# exits N" says.
# Every line of the text block after it must be in the output, with "..." standing for anything.
mkdir "$work/build"
ln -s "$program" "$work/build/tabopt"
export PATH=$work/build:$PATH TABOPT_SOURCE=$source_folder
cd "$work"
for page in README.md docs/tutorial.md; do
  block='' output=''
  while IFS= read -r line; do
    if [[ $line == '```'* ]]; then
      block=${line#'```'}
      [[ $block != sh ]] || output=''
    elif [[ $block == sh && $line =~ ^((build/)?tabopt|cmake|cc)\  ]]; then
      echo "$line"
      expected=0 status=0
      [[ ! $line =~ \#\ exits\ ([0-9]) ]] || expected=${BASH_REMATCH[1]}
      output+=$(bash -o pipefail -c "$line" 2>&1 < /dev/null)$'\n' || status=$?
      ((status == expected)) || { printf '%s\n%s: exit status %s\n' "$output" "$page" "$status"; exit 1; }
    elif [[ $block == text ]]; then
      pattern=${line//[/\\[}
      # shellcheck disable=SC2053
      [[ $output == *${pattern//.../*}* ]] || { printf '%s\n%s: not printed: %s\n' "$output" "$page" "$line"; exit 1; }
    fi
  done < "$source_folder/$page"
done
