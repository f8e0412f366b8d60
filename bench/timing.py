"""How the Python benchmarks time the two sides of a ratio."""

import statistics
import time
from collections.abc import Callable

from figures import QUICK

TURNS = 1 if QUICK else 5


def cpu_seconds(action: Callable[[], object], repeats: int = 1,
                clock: Callable[[], float] = time.process_time) -> float:
    """Of one call."""
    began = clock()
    for _ in range(repeats):
        action()
    return (clock() - began) / repeats


def time_ratio(above: Callable[[], float], below: Callable[[], float]) -> float:
    """Each side returns its seconds. They take turns, so that a drift of the machine's speed meets both."""
    return statistics.median(above() / below() for _ in range(TURNS))
