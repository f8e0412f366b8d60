"""Showing how far a long call has come."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, Optional, Union


class Progress(NamedTuple):
    """What a function passed as `progress` is given, about ten times a second. It may return False to stop."""

    seconds: float
    done: int  # Restarts, tries or steps.
    total: int | None
    best: float | None  # The objective so far, not yet certified.

    def __str__(self) -> str:
        total = "" if self.total is None else f" of {self.total}"
        best = "" if self.best is None else f", best {self.best:.6g}"
        return f"{self.seconds:.1f} s, {self.done}{total} done{best}"


ProgressOption = Union[bool, Callable[[Progress], object], None]


@contextmanager
def watching(progress: ProgressOption) -> Iterator[Callable[[int, Optional[int], Optional[float]], bool]]:
    """Gives the function that the core calls. By default a terminal or a notebook gets a line after a second."""
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise ValueError(f"progress: {progress!r:.60} is not True, False or a function")
    began = time.monotonic()
    interactive = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
    width = 0

    def watch(done: int, total: int | None, best: float | None) -> bool:
        nonlocal width
        now = Progress(time.monotonic() - began, done, total, best)
        if callable(progress):
            answer = progress(now)
            return answer is None or bool(answer)
        if progress or (progress is None and interactive and now.seconds > 1):
            width = max(width, len(str(now)))
            print(f"\r{now!s:{width}}", end="", file=sys.stderr, flush=True)
        return True

    try:
        yield watch
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
