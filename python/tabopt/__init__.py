"""Design, certify and run Runge-Kutta schemes, IMEX pairs above all.

>>> import tabopt
>>> heun = tabopt.Scheme(A=[[0, 0], [1, 0]], b=["1/2", "1/2"])
>>> tabopt.verify(heun).order
2

Keyword arguments are the long options of the command of the same name, with underscores. Unusable input raises
ValueError with the place and the cause. A failed claim, search or run is a result, and does not raise.
"""

from . import _core
from ._case_results import Comparison, Profile, Run, State
from ._cases import Mode, compare, solve
from ._design import Result, blend, extend, improve, polish, search
from ._difference import Difference, diff
from ._front import Front, pareto
from ._measuring import MeasuredOrder, measure_order
from ._probing import probe
from ._progress import Progress
from ._report import Report, plot_stability, verify
from ._scheme import Scheme, SchemeLike, catalogue, export, load, load_all, loads
from ._stepping import Solution, integrate
from ._study import MeasuredGain, RankedScheme, Ranking, Tuning, WorkPoint
from ._tuning import rank, tune

__version__: str = _core.version
__all__ = [
    "MeasuredGain", "Progress", "RankedScheme", "Ranking", "Report", "Result", "Scheme", "SchemeLike", "Solution",
    "Tuning", "WorkPoint", "blend", "catalogue", "export", "extend", "improve", "integrate", "load", "load_all",
    "loads", "plot_stability", "polish", "rank", "search", "tune", "verify",
    "MeasuredOrder", "measure_order", "probe",
    "Comparison", "Difference", "Front", "Mode", "Profile", "Run", "State", "compare", "diff", "pareto", "solve",
]
