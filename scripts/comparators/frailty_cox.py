"""Cox regression with one gamma frailty a person and one θ for both cohorts, from counts.

This is the model of R's `coxph(... + frailty(id), ties = "breslow")`. With θ fixed, the marginal
likelihood is concave in β and the log cumulative baseline hazards, and its Hessian is
tridiagonal but for β. θ maximises the profile.
"""

import numpy as np
import scipy  # Loads its submodules on first use, and most jobs need none of these.

from kcor.core.arrays import Floats, nan_means_failure
from kcor.method.cox import Coefficient, has_finite_ratio
from kcor.method.estimator.hazards import Counts
from scripts.studies.comparator import Comparator

# The search climbs these values until the profile falls. Past the last, the fit has diverged.
THETAS = (1e-6, 0.5, 2.0, 8.0, 32.0, 128.0, 512.0)
MAX_ITERATIONS = 100


class _Profile:
    """The likelihood of one data set, maximised for a given θ from the previous solution."""

    def __init__(self, counts: Counts) -> None:
        at_risk, self.events = counts.take(np.s_[:, counts.events.sum(axis=0) > 0])
        self.leaving = -np.diff(at_risk, append=0)
        self.total = self.events.sum(axis=0)
        self.nelson_aalen = np.cumsum(self.total / at_risk.sum(axis=0))
        self.log_baseline = np.log(self.nelson_aalen)
        self.beta, self.information, self.theta = 0.0, np.nan, THETAS[0]

    def _exposure(self) -> Floats:
        return np.exp(self.log_baseline + np.array([[0], [self.beta]]))

    def _newton_step(self) -> tuple[Floats, float]:
        exposure = self._exposure()
        damping = 1 / (1 + self.theta * exposure)
        expected = (self.leaving + self.theta * self.events) * exposure * damping
        curvature = expected * damping
        earlier = np.append(0, 1 / np.expm1(np.diff(self.log_baseline)))
        pull = self.total * earlier
        link = pull * (1 + earlier)
        gradient = self.total + pull - np.append(pull[1:], 0) - expected.sum(axis=0)
        diagonal = link + np.append(link[1:], 0) + curvature.sum(axis=0)
        targets = np.column_stack([gradient, curvature[1]])
        *_, solved, _ = scipy.linalg.lapack.dptsv(diagonal, -link[1:], targets)
        self.information = curvature[1] @ (1 - solved[:, 1])
        score = (self.events[1] - expected[1]).sum() - curvature[1] @ solved[:, 0]
        beta_step = score / self.information
        return solved[:, 0] - solved[:, 1] * beta_step, beta_step

    def _marginal_start(self, theta: float) -> Floats:
        scaled = theta * self.nelson_aalen
        return scaled + np.log(-np.expm1(-scaled) / theta)

    def slope(self, theta: float) -> float:
        """The profile's derivative in θ."""
        moved = self.log_baseline + self._marginal_start(theta) - self._marginal_start(self.theta)
        increasing = (np.diff(moved) > 0).all()
        self.log_baseline = moved if increasing else self._marginal_start(theta)
        self.theta = theta
        for _ in range(MAX_ITERATIONS):
            step, beta_step = self._newton_step()
            size = max(np.abs(step).max(), abs(beta_step))
            # Keep the baseline increasing, and stay where the quadratic model holds.
            shrinkage = np.max(-np.diff(step) / np.diff(self.log_baseline))
            fraction = 1 / max(1, 1.5 * shrinkage, size / 2)
            self.log_baseline = self.log_baseline + fraction * step
            self.beta += fraction * beta_step
            if not size > 1e-5:
                break
        if not size <= 1e-5:
            raise ArithmeticError
        exposure = self._exposure()
        damped = exposure / (1 + theta * exposure)
        curvature = (np.log1p(theta * exposure) - theta * damped) / theta**2
        return float((self.leaving * curvature - self.events * damped).sum())


def fit_frailty_cox(counts: Counts) -> tuple[float, float, float]:
    """β, its standard error given θ (as R reports it), and θ, for one data set."""
    if not has_finite_ratio(counts) or np.count_nonzero(counts.events.sum(axis=0)) < 2:
        return np.nan, np.nan, np.nan
    profile = _Profile(counts)
    try:
        peak = next(index for index, theta in enumerate(THETAS) if profile.slope(theta) <= 0)
        if peak:
            bracket = THETAS[peak - 1 : peak + 1]
            profile.slope(scipy.optimize.brentq(profile.slope, *bracket, rtol=1e-5))
    except (StopIteration, ArithmeticError):
        return np.nan, np.nan, np.nan
    return profile.beta, profile.information**-0.5, profile.theta if peak else 0.0


@nan_means_failure
def frailty_cox(counts: Counts) -> Coefficient:
    """The log hazard ratio between two people of equal frailty."""
    fits = np.empty((*counts.events.shape[:-2], 3))
    for index in np.ndindex(fits.shape[:-1]):
        fits[index] = fit_frailty_cox(counts.take(index))
    return Coefficient(fits[..., 0], fits[..., 1], True)


# lifelines has no model with a frailty, so the tests hold this one against R.
COMPARATOR = Comparator("Cox regression with a gamma frailty", frailty_cox)
