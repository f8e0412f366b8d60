"""What the results of commands share."""

import json
import shutil
from dataclasses import dataclass, fields
from typing import Any


def report_width() -> int:
    return shutil.get_terminal_size((100, 0)).columns


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Printed:
    """It prints as the command's report, also in a notebook."""

    _text: str
    _json: str

    def to_dict(self) -> dict[str, Any]:
        """The object that the command prints with --json."""
        data: dict[str, Any] = json.loads(self._json)
        return data

    def __repr__(self) -> str:
        return self._text.rstrip()


def take_fields(kind: type, found: dict[str, Any]) -> dict[str, Any]:
    """Moves the fields of a dataclass out of the core's answer."""
    return {field.name: found.pop(field.name) for field in fields(kind) if field.name in found}
