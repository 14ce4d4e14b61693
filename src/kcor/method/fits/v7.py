"""Version 7.6 of Kirsch's program, written from its description.

It fixes the level k in the anchor weeks, lets the baseline grow with age, and fits θ to the weekly
hazards of several quiet windows. Deaths in excess between the windows count toward depletion.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from kcor.core.arrays import Bools, Floats, Ints, as_rows, nan_means_failure, row_dot
from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.settings import Settings
from kcor.core.weeks import WEEKS_PER_YEAR
from kcor.method.estimator.gamma import deplete
from kcor.method.estimator.hazards import Observed, accumulate
from kcor.method.estimator.poisson import poisson_terms
from kcor.method.estimator.schedule import Schedule
from kcor.method.estimator.wave import without_amplification
from kcor.method.fits.goodness import BlockTest, check_depletion
from kcor.method.fits.interface import EVERY_ROW, Fit, Misfit, Rows
from kcor.method.kernels import active_kernels

MIN_EVENTS = 30
LARGEST_THETA, AT_THE_LIMIT = 100.0, 99.9
ROUNDS, SETTLED = 25, 1e-8
NEWTON_STEPS = 60


class Reset(IntEnum):
    """Why θ was set to 0."""

    NONE = 0
    FEW_EVENTS = 1
    EMPTY_WEEK = 2
    NO_EXCESS = 3
    AT_LIMIT = 4
    UNSETTLED = 5


def _ageing(schedule: Schedule) -> tuple[Floats, Floats]:
    """For k = 1: the baseline in each row's first week, and its sum over the weeks before."""
    rate = schedule.settings.growth / WEEKS_PER_YEAR
    s = schedule.first - schedule.first[schedule.skipped]
    return np.exp(rate * s), np.expm1(rate * s) / np.expm1(rate) if rate else s.astype(float)


def _window_rows(schedule: Schedule) -> list[Ints]:
    """The rows of each quiet window that follow-up reaches, in time order."""
    rows = [np.flatnonzero(schedule.with_windows(one).quiet) for one in sorted(schedule.windows)]
    return [one for one in rows if len(one)]


def _fitted_rows(schedule: Schedule) -> Ints:
    fitted = schedule.quiet.copy()
    fitted[schedule.anchor_rows] = True
    return np.flatnonzero(fitted)


def _fit_theta(
    hazard: Floats, k: Floats, shape: Floats, depleting: Floats, start: Floats | None = None
) -> Floats:
    """θ in [0, 100] with the least squares of hazard − k·shape/(1 + θ·depleting)."""
    # This guess is exact without noise, since then k·shape − hazard = θ·depleting·hazard.
    if start is None:
        guess = (k * shape.sum() - np.einsum("it->i", hazard)) / row_dot(depleting, hazard)
        start = np.fmin(np.fmax(guess, 0), LARGEST_THETA)
    theta = start.copy()
    if kernels := active_kernels():
        series = as_rows(hazard), k, shape, as_rows(depleting)
        kernels.fit_thinning(*series, LARGEST_THETA, NEWTON_STEPS, theta)
        return theta
    baseline = np.outer(k, shape)
    low, high = np.full(len(theta), -np.inf), np.full(len(theta), np.inf)
    for _ in range(NEWTON_STEPS):
        thinning = depleting * theta[:, None]
        thinning += 1
        np.reciprocal(thinning, out=thinning)
        model = baseline * thinning
        thinning *= depleting
        slope, excess = model * thinning, np.subtract(model, hazard, out=model)
        pull, steepness = row_dot(excess, slope), row_dot(slope, slope)
        excess *= thinning
        step = pull / np.maximum(steepness + 2 * row_dot(excess, slope), steepness / 4)
        low, high = np.where(pull > 0, theta, low), np.where(pull < 0, theta, high)
        proposal = np.clip(theta + step, 0, LARGEST_THETA)
        proposal = np.where((proposal < low) | (proposal > high), (low + high) / 2, proposal)
        change, theta = np.abs(proposal - theta), proposal
        # Newton's next error is the square of this step.
        if not (change > 1e-5 * (1 + theta)).any():
            break
    return theta


def _excesses(hazard: Floats, smooth: Floats, theta: Floats, marks: Ints) -> Floats:
    """The rise, up to each of `marks`, of the rebuilt baseline over the smooth one."""
    if kernels := active_kernels():
        rebuilt: Floats = np.empty(smooth.shape)
        kernels.rebuild_baseline(as_rows(hazard), theta, marks, rebuilt)
        return np.diff(rebuilt - smooth, axis=-1, prepend=0)
    growth = 1 + theta[:, None] * hazard[:, : marks[-1]]
    np.cumprod(growth, axis=-1, out=growth)
    steps = hazard[:, : marks[-1]].copy()
    steps[:, 1:] *= growth[:, :-1]
    rebuilt = np.pad(np.cumsum(steps, axis=-1), ((0, 0), (1, 0)))[:, marks]
    return np.diff(rebuilt - smooth, axis=-1, prepend=0)


def _iterate(
    hazard: Floats, k: Floats, schedule: Schedule, windows: list[Ints]
) -> tuple[Floats, Floats, Bools, Bools]:
    """θ, the depleting hazard X in the fitted rows, and where a δ or the rounds failed."""
    shape, summed = _ageing(schedule)
    rows, skipped = _fitted_rows(schedule), schedule.skipped
    fitted, shape, smooth = hazard.take(rows, axis=1), shape[rows], np.outer(k, summed[rows])
    nowhere = np.zeros(len(k), dtype=bool)
    if len(windows) == 1:  # With no later window there is no δ, and one round settles θ.
        return _fit_theta(fitted, k, shape, smooth), smooth, nowhere, nowhere

    first = np.isin(rows, windows[0])
    theta = _fit_theta(fitted[:, first], k, shape[first], smooth[:, first])
    starts = np.array([window[0] for window in windows[1:]])
    marks, begun = np.maximum(starts - 1 - skipped, 0), rows >= starts[:, None]
    depleting, no_excess, moving = smooth.copy(), nowhere, np.arange(len(k))
    for round_ in range(ROUNDS):
        own = k[moving, None] * summed[skipped + marks]
        excesses = _excesses(hazard[moving, skipped:], own, theta[moving], marks)
        if not round_:
            no_excess = np.asarray(~(excesses > 0).all(axis=-1))
        depleting[moving] = smooth[moving] + np.einsum("iw,wt->it", np.maximum(excesses, 0), begun)
        before = theta[moving]
        theta[moving] = _fit_theta(fitted[moving], k[moving], shape, depleting[moving], before)
        moving = moving[(np.abs(theta[moving] - before) >= SETTLED) & ~no_excess[moving]]
        if not len(moving):
            break
    return theta, depleting, no_excess, np.isin(np.arange(len(k)), moving)


@dataclass(frozen=True)
class Version7(Fit):
    """`depleting` is X, the baseline hazard that has thinned the cohort, in the fitted rows."""

    depleting: Floats
    reset: Ints

    needs_weekly_rows = True
    needs_every_window = False

    @classmethod
    def of(cls, cohorts: Sequence[Observed]) -> list[Fit]:
        return [cls._alone(cohort) for cohort in cohorts]

    @classmethod
    @nan_means_failure
    def _alone(cls, cohort: Observed) -> Fit:
        assert cohort.counts is not None
        schedule, batch = cohort.schedule, cohort.hazard.shape[:-1]
        rows, anchor, windows = _fitted_rows(schedule), schedule.anchor_rows, _window_rows(schedule)
        hazard = cohort.hazard.reshape(-1, schedule.rows)
        k = (hazard[:, anchor] / _ageing(schedule)[0][anchor]).mean(axis=-1)
        if not windows:
            missing, unset = cohort.missing(), np.zeros(batch, dtype=int)
            return cls(cohort, missing, missing, cohort.hazard[..., rows] * np.nan, unset)
        theta, depleting, no_excess, unsettled = _iterate(hazard, k, schedule, windows)
        causes = {
            Reset.FEW_EVENTS: cohort.events_in(schedule.quiet_rows).ravel() < MIN_EVENTS,
            Reset.EMPTY_WEEK: (hazard == 0)[:, rows].any(axis=-1),
            Reset.NO_EXCESS: no_excess,
            Reset.AT_LIMIT: theta >= AT_THE_LIMIT,
            Reset.UNSETTLED: unsettled,
        }
        reset = np.select(list(causes.values()), list(causes), Reset.NONE)
        theta = np.where(reset, 0.0, theta)
        k[~np.isfinite(k + theta)] = np.nan
        depleting = depleting.reshape(*batch, len(rows))
        return cls(cohort, k.reshape(batch), theta.reshape(batch), depleting, reset.reshape(batch))

    def adjusted(self, rows: Rows = EVERY_ROW) -> Floats:
        if self.schedule.wave is None:
            return super().adjusted(rows)
        baseline = self.k[..., None] * _ageing(self.schedule)[0]
        corrected = without_amplification(super().adjusted(), baseline, self.theta, self.schedule)
        return corrected[..., rows]

    @nan_means_failure
    def fitted_cumulative(self) -> Floats:
        rows, hazard = _fitted_rows(self.schedule), self.observed.hazard.copy()
        baseline = self.k[..., None] * _ageing(self.schedule)[0][rows]
        hazard[..., rows] = baseline / (1 + self.theta[..., None] * self.depleting)
        return accumulate(hazard, self.schedule)

    @property
    def modelled_rows(self) -> Bools:
        return np.isin(np.arange(self.schedule.rows), _fitted_rows(self.schedule))

    def check(self) -> BlockTest:
        """The fit ties the anchor weeks to the windows, so the check covers both."""
        rows = _fitted_rows(self.schedule)
        events, exposure, _ = poisson_terms(self.observed, rows)
        exposure = exposure * _ageing(self.schedule)[0][rows]
        modelled = deplete(self.depleting, self.theta)
        return check_depletion(self.schedule, rows, events, exposure, modelled)

    def misfit(self) -> Misfit:
        return Misfit.BETWEEN_ANCHOR_AND_WINDOWS

    @property
    def gave_up(self) -> Bools:
        return self.reset != Reset.NONE

    def why_it_gave_up(self) -> str:
        return Reset(int(self.reset)).name

    @classmethod
    def check_settings(cls, settings: Settings) -> None:
        for name in ("baseline", "clock", "bin"):
            if settings.is_set(name):
                raise InputError(
                    f"{option('fit', 'v7')} has its own weekly clock and its own baseline, which "
                    f"grows by {option('growth')}, so it takes no {option(name)}"
                )
        if settings.wave and settings.interval == "delta":
            raise InputError(
                f"{option('interval', 'delta')} has no formula for {option('wave')}; use the "
                "bootstrap"
            )

    @classmethod
    def rows_read(cls, schedule: Schedule) -> Ints:
        if schedule.wave is None and len(_window_rows(schedule)) == 1:
            return _fitted_rows(schedule)
        return np.arange(schedule.rows)
