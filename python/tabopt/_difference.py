"""Whether two schemes are one method."""

from dataclasses import dataclass

from . import _core
from ._printed import Printed, report_width
from ._scheme import SchemeLike, as_scheme, shown_name


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Difference(Printed):
    """The outcome of `diff`. As the command succeeds only then, it is true if the schemes are the `same`."""

    @property
    def same(self) -> bool:
        """Whether they take the same step, however their stages are padded or ordered, and agree in all else that
        both give."""
        return bool(self.to_dict()["same"])

    def __bool__(self) -> bool:
        return self.same


def diff(first: SchemeLike, second: SchemeLike, *, tolerance: float | None = None) -> Difference:
    """The entries and the properties in which two schemes differ. `tolerance` is how far entries may differ.

    >>> diff("rk4", "rk4").same, diff("ars222", "ars443").same
    (True, False)
    """
    one, other = as_scheme(first, "first"), as_scheme(second, "second")
    text, json = _core.diff(one._core, shown_name(one), other._core, shown_name(other), {"tolerance": tolerance},
                            report_width())
    return Difference(_text=text, _json=json)
