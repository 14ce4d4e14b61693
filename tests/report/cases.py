"""Analyses of every shape that the report and the figure must serve."""

from functools import cache

import numpy as np
import pandas as pd

import kcor
from tests.support import counts_frame, drawn, exact_counts, krf

HOSTILE = '=</script><a href="//x">%{y}&lt;$x^$</a>瘁\x1b'
WEEKS = 60


def cohorts(*sizes, k=0.004, seed=1, **columns):
    rng = np.random.default_rng(seed)
    expected = (exact_counts(k * (1 + n / 4), 1.0, WEEKS, size) for n, size in enumerate(sizes))
    return counts_frame(*(drawn(one, rng) for one in expected), **columns)


def registry():
    """Two enrollments of three decades. Cohort 2 is a handful, and the 1940s have most events."""
    decades = {1930: (5_000, 0.01), 1940: (40_000, 0.006), 1950: (20_000, 0.003)}
    return pd.concat(
        cohorts(size * scale, size * scale, 12, k=k, seed=year + scale, YearOfBirth=year).assign(
            enrollment=enrollment
        )
        for enrollment, scale in (("2020-45", 1), ("2021-24", 2))
        for year, (size, k) in decades.items()
    ).reset_index(drop=True)


def hazards_only():
    counts = pd.concat([cohorts(9_000, 9_000, Region=name) for name in ("constructor", "south")])
    return counts.assign(hazard=counts.events / counts.at_risk).drop(columns=["at_risk", "events"])


def dying_out():
    counts = cohorts(9_000, 9_000)
    late = (counts.cohort == "1") & (counts.t >= 45)
    counts.loc[late, "events"] = counts.at_risk[late] * (counts.t[late] == 45)
    counts.loc[late, "at_risk"] = counts.events[late]
    return counts


def hostile():
    counts = pd.concat([cohorts(9_000, 9_000, Region=name) for name in (HOSTILE, "south")])
    return counts.replace({"cohort": {"1": HOSTILE}})


def ages():
    """Enough ages for the controls, whose ratios wander, and a cause."""
    rng = np.random.default_rng(5)
    parts = []
    for year in range(1930, 1970, 5):
        trend = np.exp(rng.normal(0, 0.5) * np.arange(WEEKS) / WEEKS)
        expected = (exact_counts(k, 1.0, WEEKS, 30_000, trend) for k in (0.004, 0.003))
        parts.append(counts_frame(*(drawn(one, rng) for one in expected), YearOfBirth=year))
    counts = pd.concat(parts, ignore_index=True)
    return counts.assign(cause_events=rng.binomial(counts.events.astype(int), 0.3))


def trial():
    """Nearly everyone leaves on day 180, and a few are followed for three years."""
    rng = np.random.default_rng(3)
    event, leaves = rng.exponential(700, 3000), np.where(rng.random(3000) < 0.02, 1100, 180)
    return pd.DataFrame(
        {
            "days": np.ceil(np.minimum(event, leaves)),
            "outcome": np.where(event <= leaves, "dead", "alive"),
            "arm": np.resize(["aspirin", "usual care"], 3000),
            "height": rng.normal(170, 9, 3000).round(),
        }
    )


TRIAL = {"time_column": "days", "time_unit": "days", "status_column": "outcome"}
TRIAL |= {"group_column": "arm", "event_value": "dead", "reference": "usual care", "quiet": "8:24"}
CASES = {
    "ages": (ages, {"names": {"two or more": ["1"]}, "reference": "0"}),
    "trial": (trial, TRIAL),
    "records": (lambda: krf(4000), {"enrollment": "2020-53", "bands": "none", "quiet": "6:20"}),
    "registry": (registry, {}),
    "paired, binned": (registry, {"fit": "paired", "bin": 4, "skip": 3}),
    "likelihood, delta": (
        lambda: cohorts(9_000, 9_000),
        {"fit": "likelihood", "interval": "delta"},
    ),
    "v7, wave": (registry, {"fit": "v7", "wave": "10:19", "quiet": ["20:30", "40:55"]}),
    "slope, no bootstrap": (registry, {"fit": "slope", "bootstrap": 0, "skip": 0}),
    "relaxation, one decade": (
        lambda: cohorts(9_000, 9_000, YearOfBirth=1950),
        {"fit": "relaxation"},
    ),
    "hazards only": (hazards_only, {}),
    "many cohorts": (lambda: cohorts(*[5_000] * 22), {"bootstrap": 0}),
    "dying out": (dying_out, {}),
    "no events": (lambda: cohorts(50, 50, k=0.0), {}),
    "hostile": (hostile, {"by": "Region", "reference": "0"}),
}


@cache
def analysis_of(case):
    counts, settings = CASES[case]
    return kcor.analyze(counts(), **{"quiet": "20:55", "bootstrap": 30} | settings)
