"""One run that `rank` or `tune` asks for, and its outcome."""

from __future__ import annotations

import math
from typing import NamedTuple


class Run(NamedTuple):
    """Arrays are the bytes of doubles. A tableau is the rows of its matrix, and then its weights."""

    explicit: bytes | None
    implicit: bytes | None
    state: bytes
    start_time: float
    final_time: float
    steps: int

    @property
    def cost(self) -> int:
        """The stages of all its steps."""
        return self.steps * math.isqrt(len(self.explicit or self.implicit or b"") // 8)


Outcome = bytes | str | None
"""The final state; or why the run failed; or nothing, if the deadline came first."""


def failure_of(error: BaseException) -> str:
    return f"the equation raised {type(error).__name__}: {error}".encode(errors="replace").decode()
