"""Compares measured figures with those that the tables of docs/benchmarks.md state.

A figure's place is its section (a heading with ##), its row (the first cell) and its column (the heading of that).
Backticks do not count. Every cell that is not empty, after the first of its row, is a figure and must be measured.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from figures import MARGINS, Figure

NUMBER = re.compile(r"-?\d+(?:\.(\d+))?")
NEW_DECIMALS = 2  # For a cell that holds no number yet.


class Place(NamedTuple):
    section: str
    row: str
    column: str


class Cell(NamedTuple):
    text: str
    line: int
    position: int


class Verdict(NamedTuple):
    place: Place
    stated: str
    measured: str
    fault: str = ""
    remark: str = ""


def plain(text: str) -> str:
    return text.replace("`", "").strip()


def stated_figures(manual: str) -> dict[Place, Cell]:
    cells: dict[Place, Cell] = {}
    section = ""
    columns: list[str] = []
    for number, line in enumerate(manual.split("\n")):
        if line.startswith("## "):
            section = plain(line[3:])
        if not line.startswith("|"):
            columns = []
            continue
        texts = [plain(text) for text in line.rstrip().removesuffix("|").split("|")[1:]]
        if not columns:
            columns = texts
        elif len(texts) != len(columns):
            raise ValueError(f"line {number + 1}: the row has {len(texts)} cells, and its table {len(columns)} columns")
        elif section and not re.fullmatch(r"[-|: ]+", line):
            for position, text in enumerate(texts[1:], 1):
                place = Place(section, texts[0], columns[position])
                if text and cells.setdefault(place, Cell(text, number, position)).line != number:
                    raise ValueError(f"line {number + 1}: '{place.row}', '{place.column}' stands twice in '{section}'")
    return cells


def rounded_like(stated: str, value: str) -> str:
    """A number gets the decimals of the stated one."""
    number = NUMBER.fullmatch(stated)
    try:
        return f"{float(value):.{len(number[1] or '') if number else NEW_DECIMALS}f}"
    except ValueError:
        return value


def judge(figure: Figure, stated: str) -> tuple[str, str]:
    """The fault and the remark."""
    if not figure.margin:
        return "", "not judged"
    number = NUMBER.fullmatch(stated)
    if not number:
        return "the manual states no number", ""
    value, factor = float(figure.value), MARGINS[figure.margin]
    if not math.isfinite(value):
        return "not a finite number", ""
    rounding = 0.5 * 10 ** -len(number[1] or "")
    above, below = value > (float(stated) + rounding) * factor, value < (float(stated) - rounding) / factor
    worse, better = (below, above) if figure.better == "higher" else (above, below)
    return f"worse, by a factor of over {factor}" if worse else "", "clearly better" if better else ""


def verdicts(section: str, figures: list[Figure], cells: dict[Place, Cell], names_only: bool) -> Iterator[Verdict]:
    """In the manual's order, and then those that have no place there."""
    measured: dict[Place, Figure] = {}
    for figure in figures:
        place = Place(section, plain(figure.row), plain(figure.column))
        if place in measured:
            yield Verdict(place, "", figure.value, "measured twice")
        measured[place] = figure
    for place, cell in cells.items():
        if place in measured:
            figure = measured.pop(place)
            fault, remark = ("", "not judged") if names_only else judge(figure, cell.text)
            yield Verdict(place, cell.text, rounded_like(cell.text, figure.value), fault, remark)
        elif place.section == section:
            yield Verdict(place, cell.text, "", "not measured")
    for place, figure in measured.items():
        yield Verdict(place, "", rounded_like("", figure.value), "has no place in the manual")


def with_measured(manual: str, found: list[Verdict]) -> str:
    """The manual, with each measured figure in place of the stated one."""
    lines, cells = manual.split("\n"), stated_figures(manual)
    for verdict in found:
        if verdict.stated and verdict.measured and plain(verdict.measured) != verdict.stated:
            cell = cells[verdict.place]
            texts = lines[cell.line].split("|")
            texts[cell.position + 1] = f" {verdict.measured} "
            lines[cell.line] = "|".join(texts)
    return "\n".join(lines)


def table(found: list[Verdict]) -> str:
    """The figures that fail come last, where they are seen."""
    rows = [("section", "row", "column", "stated", "measured", "")]
    rows += [(*one.place, one.stated, plain(one.measured), f"FAILS: {one.fault}" if one.fault else one.remark)
             for one in sorted(found, key=lambda one: bool(one.fault))]
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
