"""What every comparator provides, and how one is found by the name of its file."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from kcor.method.estimator.hazards import Counts

if TYPE_CHECKING:  # Planning a build need not wait for SciPy.
    from kcor.method.cox import Coefficient

FOLDER = Path(__file__).parents[1] / "comparators"
# A coefficient and its standard error, which is NaN where lifelines gives none.
LifelinesEstimate = tuple[float, float]


@dataclass(frozen=True)
class InLifelines:
    """The same method as lifelines fits it, to one data set.

    The build stops if the two differ by more than `tolerance` in `measure`. Closed forms may differ
    by rounding alone, and other methods by where a search stops.
    """

    fit: Callable[[Counts], LifelinesEstimate]
    measure: str
    tolerance: float


@dataclass(frozen=True)
class Comparator:
    """`fit` takes counts of shape (..., 2, weeks), the reference cohort first.

    It returns the second cohort against the first, with the shape of the leading axes. A data set
    that cannot be fitted gets NaN, and must not stop the others.
    """

    title: str
    fit: Callable[[Counts], "Coefficient"]
    in_lifelines: InLifelines | None = None


def models() -> list[str]:
    """The files' names, with hyphens for underscores."""
    return sorted(path.stem.replace("_", "-") for path in FOLDER.glob("[!_.]*.py"))


def module_of(model: str) -> str:
    return f"scripts.comparators.{model.replace('-', '_')}"


def comparator_of(model: str) -> Comparator:
    return import_module(module_of(model)).COMPARATOR
