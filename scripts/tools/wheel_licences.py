"""Adds to an unpacked wheel the licences of all that went into it, and fails if one is missing.

Usage: wheel_licences.py UNPACKED_WHEEL CONDA_ENVIRONMENT NINJA_FOLDER...

Each bundled library, and each header or source that the compiler read, is traced to the package that installed it.
Notices that a package leaves out are in notices/PACKAGE beside this file.
Run this with the Python that built the module, whose packages count too.
"""
import importlib.metadata
import json
import os
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

PROJECT = Path(__file__).resolve().parents[2]
NOTICES = Path(__file__).resolve().parent / "notices"
LICENCE_FILE = re.compile(r"(COPYING|LICEN[CS]E|RUNTIME\.LIBRARY\.EXCEPTION)")
SOURCE_ARCHIVE = re.compile(r"(?:https?|ftp)://\S+\.(?:tar\.\w+|tgz|zip|rpm)\b")
# GNU licences ask for their whole text, which some packages only name. Each row has a pattern for the package's SPDX
# expression, a name for the file, and the text's title. Version 3 of the LGPL is a supplement to the GPL.
GNU_TEXTS = [
    (r"GPL-3", "GPL-3.0", "GNU GENERAL PUBLIC LICENSE Version 3"),
    (r"LGPL-3", "LGPL-3.0", "GNU LESSER GENERAL PUBLIC LICENSE Version 3"),
    (r"LGPL-2", "LGPL-2.1", "GNU LESSER GENERAL PUBLIC LICENSE Version 2.1"),
    (r"\bGPL-2", "GPL-2.0", "GNU GENERAL PUBLIC LICENSE Version 2"),
    (r"GCC-exception", "GCC-exception-3.1", "GCC RUNTIME LIBRARY EXCEPTION"),
]
INTRODUCTION = """\
This wheel holds code of the packages below. Each one's licence is in the folder of its name.
This file says nothing about the licence of tabopt's own code.

A package of conda-forge records its build script and any patches under info/recipe in its archive.
"""


class Text(NamedTuple):
    name: str
    content: bytes

    def has_title(self, title: str) -> bool:
        return b" ".join(self.content.split()).startswith(title.encode())


@dataclass
class Package:
    name: str
    version: str
    licence: str
    origin: str
    source: str
    texts: list[Text]
    libraries: list[str] = field(default_factory=list)

    def entry(self) -> str:
        held = ", ".join(self.libraries) or "code compiled or linked into the module and the program"
        return (f"{self.name} {self.version}\n  held as: {held}\n  licence: {self.licence}\n"
                f"  taken from: {self.origin}\n  source: {self.source}\n")


def licence_files(paths: Iterable[Path]) -> list[Text]:
    return [Text(path.name, path.read_bytes()) for path in sorted(paths)
            if LICENCE_FILE.match(path.name) and path.is_file()]


def conda_package(record: Path) -> Package:
    facts = json.loads(record.read_text())
    info = Path(facts["extracted_package_dir"]) / "info"
    recipes = [path for name in ("rendered_recipe.yaml", "meta.yaml") if (path := info / "recipe" / name).is_file()]
    source = SOURCE_ARCHIVE.search(recipes[0].read_text()) if recipes else None
    if not source:
        sys.exit(f"{info}: no recipe names the source of {facts['name']}. If the package cache was cleaned, remove "
                 f"{record.parents[1]} and build again.")
    texts = [Text(path.name, path.read_bytes()) for path in sorted((info / "licenses").rglob("*")) if path.is_file()]
    texts += licence_files(record.parents[1] / name for name in facts["files"] if "share/" in name)
    texts += licence_files((NOTICES / facts["name"]).glob("*"))
    return Package(facts["name"], facts["version"], facts.get("license", "see its folder"),
                   f"conda-forge, {record.stem}", source[0], texts)


def python_package(name: str) -> Package:
    found = importlib.metadata.distribution(name)
    texts = licence_files(Path(str(path.locate())) for path in found.files or [])
    return Package(name, found.version, "see its folder", "PyPI", f"the source distribution of {name} on PyPI", texts)


def carried_package(header: Path, carrier: Package) -> Package:
    """A library under another's ext/, such as nanobind's robin-map. Its licence is the header's first comment."""
    name = header.parts[header.parts.index("ext", -5) + 1]
    notice = re.match(rb"/\*.*?\*/\n", header.read_bytes(), re.DOTALL)
    texts = [Text("LICENSE", notice[0])] if notice and b"Copyright" in notice[0] else []
    version = f"as in {carrier.name} {carrier.version}"
    return Package(name, version, "see its folder", carrier.name, carrier.source, texts)


class Owners:
    """Finds the package that installed a file."""

    def __init__(self, environment: Path) -> None:
        self.used: dict[Path | str, Package] = {}
        self._installed: dict[str, Path | str] = {}
        for record in (environment / "conda-meta").glob("*.json"):
            for name in json.loads(record.read_text())["files"]:
                self._installed[f"{environment}/{name}"] = record
        for found in importlib.metadata.distributions():
            self._installed.update({os.path.realpath(path.locate()): found.name for path in found.files or []})

    def use(self, path: Path) -> Package:
        key = self._installed.get(os.path.realpath(path))
        if key is None:
            sys.exit(f"{path} went into the wheel, but belongs to no known package, so its licence is unknown")
        if key not in self.used:
            self.used[key] = conda_package(key) if isinstance(key, Path) else python_package(key)
        if isinstance(key, str) and "ext" in path.parts[-5:]:
            carried = carried_package(path, self.used[key])
            return self.used.setdefault(carried.name, carried)
        return self.used[key]


def compiled_files(folder: Path) -> Iterator[Path]:
    """What the compiler read for the objects in a Ninja folder, but for the tests."""
    listing = subprocess.run(["ninja", "-C", folder, "-t", "deps"], check=True, capture_output=True, text=True).stdout
    names = {line.strip() for block in listing.split("\n\n") if not block.startswith("tests/")
             for line in block.splitlines()[1:]}
    if not names:
        sys.exit(f"{folder}: Ninja has no record of what was compiled")
    return ((folder / name).resolve() for name in sorted(names))


def is_third_party(path: Path, environment: Path) -> bool:
    if path.is_relative_to(sys.base_prefix):  # Python's headers describe the user's own interpreter.
        return False
    installed = path.is_relative_to(environment) or path.is_relative_to(Path(sys.prefix).resolve())
    return installed or not (path.is_relative_to(PROJECT) or path.is_relative_to(environment.parent))


def used_packages(wheel: Path, environment: Path, builds: list[Path]) -> list[Package]:
    owners = Owners(environment)
    for library in sorted(wheel.glob("*.libs/*")):
        unhashed = re.sub(r"-[0-9a-f]{8}(?=\.so)", "", library.name)
        owners.use(environment / "lib" / unhashed).libraries.append(str(library.relative_to(wheel)))
    for archive in ("libstdc++.a", "libgcc.a"):
        asked = [str(environment / "bin" / "g++"), f"-print-file-name={archive}"]
        owners.use(Path(subprocess.run(asked, check=True, capture_output=True, text=True).stdout.strip()))
    for folder in builds:
        for path in compiled_files(folder):
            if is_third_party(path, environment):
                owners.use(path)
    # The kernel's headers give only the numbers of its interface.
    held = [package for package in owners.used.values() if not package.name.startswith("kernel-headers")]
    return sorted(held, key=lambda package: package.name)


def named_texts(package: Package, all_texts: list[Text]) -> dict[str, bytes]:
    """The package's licence files by their names in the wheel, with the GNU texts that it lacks from the others."""
    texts = list(package.texts)
    for pattern, name, title in GNU_TEXTS:
        if re.search(pattern, package.licence) and not any(text.has_title(title) for text in texts):
            lent = next((text for text in all_texts if text.has_title(title)), None)
            texts.append(Text(name, lent.content) if lent else sys.exit(f"{package.name} needs the text of the {name}"))
    named: dict[str, bytes] = {}
    for name, content in texts:
        if content not in named.values():
            named[f"{name}.{len(named)}" if name in named else name] = content
    return named or sys.exit(f"{package.name} went into the wheel, but has no licence file")


def main(wheel: Path, environment: Path, *builds: Path) -> None:
    packages = used_packages(wheel, environment, list(builds))
    all_texts = [text for package in packages for text in package.texts]
    files = {"THIRD-PARTY.txt": "\n".join([INTRODUCTION, *(package.entry() for package in packages)]).encode()}
    for package in packages:
        files |= {f"{package.name}/{name}": content for name, content in named_texts(package, all_texts).items()}

    (metadata,) = wheel.glob("*.dist-info/METADATA")
    for name, content in files.items():
        path = metadata.parent / "licenses" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    fields, description = metadata.read_text("utf-8").split("\n\n", 1)
    fields = re.sub(r"^Metadata-Version: 2\.[0-3]\b", "Metadata-Version: 2.4", fields)  # The first with License-File.
    metadata.write_text(fields + "".join(f"\nLicense-File: {name}" for name in files) + "\n\n" + description, "utf-8")
    print("Licences of:", ", ".join(package.name for package in packages))


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
