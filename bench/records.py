"""Prints the tables of TVD schemes in docs/records.md from the catalogue.

Usage: records.py TABOPT [--search]. With --search it also runs the command of each found scheme that this version
wrote, and exits 1 unless that gives the file in data/ again.
"""

import json
import shlex
import sys
from pathlib import Path

from program import catalogue, output, report

FAMILIES = ["sum", "weight", "order4", "sa", "lstable", "lowmach", "astable", "own-a", "own-a2", "own-l", "wave"]
WAVE_CASES = ["square", "box-bump", "two-boxes"]
WAVE_METHODS = ["tvd3-4", "ars343:repair", "ssp3-433:repair", "ark437l2sa:repair", "found-wave-5:repair",
                "found-wave-7:repair", "found-wave-8:repair"]


def l1_error(case: str, method: str) -> float:
    space = "upwind" if method.endswith(":tvd") else "third"
    found = report("compare", case, "--scheme", method, "--space", space, "--solves", "400")
    return float(found["schemes"][0]["runs"][0]["errors"]["w"]["l1"])


def error(scheme: str, mode: str) -> str:
    if f"{scheme}:{mode}".removesuffix(":mood") in WAVE_METHODS:
        return "above"
    return f"{l1_error('box-bump', f'{scheme}:{mode}'):.3f}"


def row(scheme: str) -> str:
    verdict = report("verify", scheme)
    tvd = verdict["tvd"]
    score = f"{verdict['objective']:.6f}" if verdict["objective"] else ""
    errors = "|".join(error(scheme, mode) for mode in ("tvd", "mood", "repair"))
    return f"| `{scheme}` |{score}|{tvd['lambda']:.4f}|{tvd['worth']['theta_last']:.6f}|{errors}|"


def comes_again(scheme: str, source: str) -> bool:
    stored = (Path(__file__).parent.parent / "data" / f"{scheme}.json").read_text()
    version = json.loads(stored).get("search", {}).get("version")
    if version is not None and version not in output("--version"):
        return True
    return output(*shlex.split(source)[1:], "-o", "-") == stored


def main() -> int:
    sources = {name: source for name, source in catalogue().items() if name.startswith("found-")}
    print("| method |" + "".join(f" `{case}` |" for case in WAVE_CASES) + "\n" + "|---" * 4 + "|")
    for method in WAVE_METHODS:
        print(f"| `{method}` |" + "".join(f"{l1_error(case, method):.4f}|" for case in WAVE_CASES), flush=True)
    print("\n| scheme | λ + Σθ | λ | weight | parachute | MOOD | repair |\n" + "|---" * 7 + "|")
    print(f"| `imex1` ||||{error('imex1', 'tvd')}|||")
    found = [f"found-{family}-{stages}" for family in FAMILIES for stages in range(17)]
    for scheme in ["tvd3", "tvd3-4", *(name for name in found if name in sources)]:
        print(row(scheme), flush=True)
    changed = [name for name, source in sources.items() if "--search" in sys.argv and not comes_again(name, source)]
    for name in changed:
        print(f"{name}: its command gives another file", file=sys.stderr)
    return 1 if changed else 0


if __name__ == "__main__":
    sys.exit(main())
