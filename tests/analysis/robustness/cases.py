"""A small registry, in which the cohorts' sexes and ages make negative controls."""

import numpy as np
import pandas as pd

from tests.support import analysed, counts_frame, drawn, exact_counts

WEEKS = 100
QUIET = "40:90"


def registry(seed=0, years=range(1930, 1980, 10), factor=1.0, size=20_000, **columns):
    """Cohort 1 is half as likely to die as cohort 0, and less unequal in frailty."""
    rng, parts = np.random.default_rng(seed), []
    for year in years:
        for sex, level in (("F", 1), ("M", 1.4)):
            k = 1.5e-3 * level * 1.02 ** (1950 - year)
            cohorts = (
                drawn(exact_counts(k * share, theta, WEEKS, size, factor), rng)
                for share, theta in ((1, 2.0), (0.5, 0.5))
            )
            parts.append(counts_frame(*cohorts, YearOfBirth=year, Sex=sex))
    return pd.concat(parts, ignore_index=True).assign(**{"enrollment": ""} | columns)


def with_late_entry(counts, t=10, people=1000):
    return counts.assign(
        entered=people * (counts.t == t) * 1.0, at_risk=counts.at_risk + people * (counts.t >= t)
    )


def as_hazards(counts):
    sums = counts.groupby(["enrollment", "cohort", "t"], as_index=False)[
        ["at_risk", "events"]
    ].sum()
    return sums.assign(hazard=-np.log1p(-sums.pop("events") / sums.pop("at_risk")))


def studied(counts, settings, **options):
    return analysed(counts, settings, **{"with_robustness": True, "with_choices": False} | options)
