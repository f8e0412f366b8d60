"""Prints the tables of TVD schemes in docs/records.md from the catalogue. Usage: records.py TABOPT"""

import math
import tempfile
from collections.abc import Callable
from pathlib import Path

from program import catalogue, report

FAMILIES = ["sum", "weight", "order4", "sa", "lstable", "lowmach", "astable", "own-a", "own-a2", "own-l", "wave"]
WAVE_CASES = ["square", "box-bump", "two-boxes"]
WAVE_METHODS = ["tvd3-4", "ars343:repair", "ssp3-433:repair", "ark437l2sa:repair", "found-wave-5:repair",
                "found-wave-7:repair", "found-wave-8:repair"]

# These had no part in designing the repair, the objective or any scheme.
OTHER_WAVES: dict[str, Callable[[float], float]] = {
    "a ramp": lambda x: (x - 0.2) * (0.2 < x < 0.7),
    "stairs": lambda x: math.floor(5 * x) % 4,
    "a half ellipse and a box": lambda x: math.sqrt(max(0, 1 - ((x - 0.25) / 0.15) ** 2)) + 0.6 * (0.6 < x < 0.7),
    "a triangle and a box": lambda x: max(0, 1 - abs(x - 0.3) / 0.15) + (0.6 < x < 0.85),
    "a sine with jumps": lambda x: 0.3 * math.sin(6 * math.pi * x) + (x > 0.5),
}
CELLS = 4000
# Each is a rival, and the found pair that is set against it.
CONTESTS = [("tvd3-4", "found-wave-8:repair"), ("ark437l2sa:repair", "found-wave-8:repair"),
            ("ssp3-433:repair", "found-wave-5:repair")]


def l1_error(case: str, method: str, *options: str) -> float:
    space = "upwind" if method.endswith(":tvd") else "third"
    found = report("compare", case, "--scheme", method, "--space", space, "--solves", "400", *options)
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


def other_wave_row(name: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "wave.csv"
        path.write_text("w\n" + "".join(f"{float(OTHER_WAVES[name]((j + 0.5) / CELLS))}\n" for j in range(CELLS)))
        errors = {method: l1_error("profile", method, "--initial", str(path)) for both in CONTESTS for method in both}
    return f"| {name} |" + "".join(f" {errors[rival] / errors[found]:.2f} |" for rival, found in CONTESTS)


def main() -> None:
    print("| method |" + "".join(f" `{case}` |" for case in WAVE_CASES) + "\n" + "|---" * 4 + "|")
    for method in WAVE_METHODS:
        print(f"| `{method}` |" + "".join(f"{l1_error(case, method):.4f}|" for case in WAVE_CASES), flush=True)
    print("\n| wave |" + "".join(f" `{found}` against `{rival}` |" for rival, found in CONTESTS))
    print("|---" * (1 + len(CONTESTS)) + "|", *map(other_wave_row, OTHER_WAVES), sep="\n")
    print("\n| scheme | λ + Σθ | λ | weight | parachute | MOOD | repair |\n" + "|---" * 7 + "|")
    print(f"| `imex1` ||||{error('imex1', 'tvd')}|||")
    found = [f"found-{family}-{stages}" for family in FAMILIES for stages in range(17)]
    names = catalogue()
    for scheme in ["tvd3", "tvd3-4", *(name for name in found if name in names)]:
        print(row(scheme), flush=True)


if __name__ == "__main__":
    main()
