"""The fits. A new one is a module with a `Fit`, a line here and its name in `FitName`."""

from collections.abc import Sequence

from kcor.core.settings import FitName, Settings
from kcor.method.estimator.hazards import Observed
from kcor.method.fits.interface import Fit
from kcor.method.fits.least_squares import LeastSquares
from kcor.method.fits.likelihood import Likelihood
from kcor.method.fits.paired import Paired
from kcor.method.fits.relaxation import Relaxation
from kcor.method.fits.slope import Slope
from kcor.method.fits.v7 import Version7

FITS: dict[FitName, type[Fit]] = {
    "least-squares": LeastSquares,
    "likelihood": Likelihood,
    "paired": Paired,
    "v7": Version7,
    "slope": Slope,
    "relaxation": Relaxation,
}


def checked_fit(settings: Settings) -> type[Fit]:
    """The chosen fit. Raises `InputError` if it cannot honour another of the settings."""
    FITS[settings.fit].check_settings(settings)
    return FITS[settings.fit]


def fit_stratum(cohorts: Sequence[Observed]) -> list[Fit]:
    """Fit the cohorts of one stratum, the reference first, as their settings say."""
    return FITS[cohorts[0].schedule.settings.fit].of(cohorts)
