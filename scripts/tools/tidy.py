"""Runs clang-tidy on the named sources. Usage: tidy.py BUILD_FOLDER SOURCE...

Nearly all of clang-tidy's time goes into the headers, so the sources of each of the build's batches are checked as one.
They are joined, not included, as some checks look only at the main file. A batch that does not pass is checked again
file by file, and only that verdict counts.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]


class Batch(NamedTuple):
    sources: list[Path]
    flags: list[str]


def flags_outside_the_build() -> list[str]:
    """For the examples, the fuzz target and the Python module, which are projects of their own."""
    nanobind = subprocess.check_output([sys.executable, "-m", "nanobind", "--include_dir"], text=True).strip()
    private = [ROOT / library / "src" for library in ("solver", "verify", "optimizer")]
    own = [f"-I{folder}" for folder in [*ROOT.glob("*/include"), *private]]
    return ["-std=c++20", *own, "-isystem", nanobind, "-isystem", sysconfig.get_path("include")]


def batches_of(wanted: set[Path], build: Path) -> list[Batch]:
    batches = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        unit, command = Path(entry["file"]), shlex.split(entry["command"])
        names = re.findall(r'#include "(.*)"', unit.read_text()) if unit.parent.name == "Unity" else [unit]
        if sources := [path for path in (Path(name).resolve() for name in names) if path in wanted]:
            batches.append(Batch(sources, command[1:command.index("-o")]))
    flags = flags_outside_the_build()
    if module := sorted(source for source in wanted if source.parent == ROOT / "python/src"):
        batches.append(Batch(module, flags))
    rest = wanted.difference(*(batch.sources for batch in batches))
    return sorted(batches + [Batch([source], flags) for source in sorted(rest)], key=lambda batch: -len(batch.sources))


def findings(source: Path, flags: list[str]) -> str:
    run = subprocess.run(["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", str(source), "--", *flags],
                         capture_output=True, text=True, check=False)
    return "" if run.returncode == 0 else run.stdout or run.stderr or f"{source}: clang-tidy failed\n"


def joinable(source: Path) -> str:
    """The source, with the full path of each header that it finds beside itself."""
    def located(include: re.Match[str]) -> str:
        beside = source.parent / include[1]
        return f'#include "{beside}"' if beside.exists() else include[0]

    return re.sub(r'#include "(.*)"', located, source.read_text())


def check(batch: Batch, joined: Path) -> bool:
    if len(batch.sources) > 1:
        joined.write_text("".join(map(joinable, batch.sources)))
        if not findings(joined, batch.flags):
            return True
    found = "".join(findings(source, batch.flags) for source in batch.sources)
    print(found, end="", flush=True)
    return not found


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    batches = batches_of({Path(name).resolve() for name in sys.argv[2:]}, build)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        passed = list(pool.map(check, batches, (build / f"batch-{i}.cpp" for i in range(len(batches)))))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
