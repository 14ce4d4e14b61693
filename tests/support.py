"""Data for the tests, made from closed forms and not by the package's simulator."""

from datetime import date, timedelta
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

from kcor.analysis.analyse import analyse
from kcor.api.result_files import tables_of_result
from kcor.core.settings import Settings
from kcor.method.estimator.hazards import Counts, observe
from kcor.method.estimator.schedule import Schedule
from kcor.method.fits import fit_stratum

ROOT = Path(__file__).parents[1]


def schedule(weeks=150, quiet="80:140", **settings):
    return Schedule.weekly(weeks, Settings.checked({"quiet": quiet} | settings))


def fit_alone(counts, plan):
    return fit_stratum([observe(counts, plan)])[0]


def exact_counts(k=0.002, theta=1.0, weeks=150, size=1e5, factor=1.0):
    baseline = np.append(0, np.cumsum(k * factor * np.ones(weeks)))
    cumulative = np.log1p(theta * baseline) / theta if theta else baseline
    at_risk = size * np.exp(-cumulative[:-1])
    return Counts(at_risk, -at_risk * np.expm1(-np.diff(cumulative)))


def step(r, first, last, weeks=150):
    t = np.arange(weeks)
    return np.where((t >= first) & (t <= last), r, 1.0)


def drawn(expected, rng, datasets=None):
    size = round(expected.at_risk[0])
    events = rng.multinomial(size, np.append(expected.events / size, 0), datasets)[..., :-1]
    return Counts(size - (np.cumsum(events, axis=-1) - events).astype(float), events.astype(float))


def counts_frame(*cohorts, **columns):
    return pd.concat(
        pd.DataFrame(
            {"cohort": str(label), "t": range(len(events)), "at_risk": at_risk, "events": events}
            | columns
        )
        for label, (at_risk, events) in enumerate(cohorts)
    ).reset_index(drop=True)


def outcome_summary(weeks=30, seed=1):
    rng = np.random.default_rng(seed)
    cohorts = (drawn(exact_counts(0.01, theta, weeks, 20_000), rng) for theta in (2.0, 0.5))
    frame = counts_frame(*cohorts).astype({"at_risk": int, "events": int})
    names = {"cohort": "cohort_id", "at_risk": "n_at_risk", "events": "n_events"}
    return frame.rename(columns=names).assign(outcome="death")[
        ["t", "cohort_id", "n_at_risk", "outcome", "n_events"]
    ]


def cmr(first=(2020, 45), weeks=30):
    """The people of `outcome_summary`, enrolled in 2020-45 and so followed across 2020-53."""
    summary = outcome_summary(weeks)
    mondays = [date.fromisocalendar(*first, 1) + timedelta(weeks=t) for t in summary.t]
    return pd.DataFrame(
        {
            "ISOweekDied": [day.strftime("%G-%V") for day in mondays],
            "DateDied": [day.isoformat() for day in mondays],
            "YearOfBirth": 1950,
            "Sex": "F",
            "Dose": summary.cohort_id,
            "Alive": summary.n_at_risk,
            "Dead": summary.n_events,
        }
    )


def krf(people=300, seed=1):
    """Records with deaths, censoring and doses on both sides of 2020-45 and 2020-53."""
    rng = np.random.default_rng(seed)

    def dates(share, first, last):
        days = pd.Timestamp("2020-09-01") + pd.to_timedelta(rng.integers(first, last, people), "D")
        return pd.Series(days.strftime("%Y-%m-%d")).where(rng.random(people) < share, "")

    return pd.DataFrame(
        {
            "ID": range(1, people + 1),
            "YearOfBirth": rng.integers(1935, 1946, people),
            "DeathDate": dates(0.6, 30, 300),
            "Sex": rng.choice(["F", "M"], people),
            "CensorDate": dates(0.2, 30, 300),
            "V1Date": dates(0.6, 0, 70),
            "V1Brand": rng.choice(["CO01", "CO03"], people),
            "V2Date": dates(0.3, 40, 120),
            "V2Brand": "CO01",
        }
    )


def saved(frame, path, **options):
    frame.to_csv(path, index=False, **options)
    return path


def analysed(counts, settings, **options):
    """A result's tables by name, beside its other fields. Robustness is run only on request."""
    result = analyse(counts, settings, **{"with_robustness": False} | options)
    return SimpleNamespace(**vars(result) | tables_of_result(result), typed=result)
