"""The featured comparisons over time and by cause, with their share check and sensitivity."""

import numpy as np
import pandas as pd

from kcor.analysis.plan.timeline import Timeline
from kcor.core.arrays import Bools, nan_means_failure
from kcor.method.kernels import compiled
from kcor.report.frames import Frames
from scripts.job import Job, select
from scripts.registry_analysis import analyse_present
from scripts.stories.featured import ALL_CAUSES, CAUSE, NAMED, OTHER, PER, Featured, Findings

SMOOTHING_ROWS = 5
ESTIMATES = ["kcor", "lower", "upper", "kcor_anchored", "anchored_lower", "anchored_upper"]


def _waves(featured: Featured, least_share: float) -> Bools:
    """Where the cause has a large share of the reference's deaths. Without a cause, where
    everyone's deaths stand out."""
    if CAUSE not in featured.table:
        return Timeline.of(featured.table, featured.settings).survey.wave[: featured.schedule.rows]
    cause, deaths = (
        pd.Series(featured.column(name, list(featured.strata))[0].sum(axis=0))
        .rolling(SMOOTHING_ROWS, center=True, min_periods=1)
        .sum()
        for name in (CAUSE, "events")
    )
    return np.asarray((cause > 0) & (cause >= least_share * deaths))


def _by_cause(featured: Featured) -> dict[str, np.ndarray]:
    deaths = featured.column("events", list(featured.strata))
    if CAUSE not in featured.table:
        return {ALL_CAUSES: deaths}
    cause = featured.column(CAUSE, list(featured.strata))
    return {ALL_CAUSES: deaths, NAMED: cause, OTHER: deaths - cause}


@nan_means_failure
def _rates(findings: Findings, featured: Featured) -> None:
    """Each cohort's deaths per step, if it had the mix of strata of both together."""
    at_risk, schedule = featured.column("at_risk", list(featured.strata)), featured.schedule
    # By the smaller cohort, so that a stratum which one of them hardly has counts for little.
    mix = at_risk.max(axis=-1).min(axis=0)
    times = pd.DataFrame({"t": schedule.first, "quiet": schedule.quiet})
    times["wave"] = _waves(featured, findings.job.params["design"]["wave_share"])
    times["anchor"] = times.index.isin(times.index[schedule.anchor_rows])
    times["day"] = featured.days(times.t)
    for cause, deaths in _by_cause(featured).items():
        rates = np.average(np.nan_to_num(deaths / at_risk), axis=1, weights=mix) / schedule.width
        table = times.assign(reference_rate=PER * rates[0], rate=PER * rates[1])
        findings.add("rates", table, **featured.key, cause=cause)


@nan_means_failure
def _deaths(featured: Featured) -> pd.DataFrame:
    """Each cause's deaths after the skip, and its share of each cohort's deaths in the anchor."""
    schedule, by_cause, rows = featured.schedule, _by_cause(featured), []
    early = {
        name: one[..., schedule.anchor_rows].sum(axis=(1, 2)) for name, one in by_cause.items()
    }
    for name, deaths in by_cause.items():
        theirs, mine = deaths[..., schedule.skipped :].sum(axis=(1, 2))
        their_share, share = early[name] / early[ALL_CAUSES]
        rows.append([name, mine, theirs, share, their_share])
    columns = ["cause", "deaths", "reference_deaths", "anchor_share", "reference_anchor_share"]
    return pd.DataFrame(rows, columns=columns)


def _study(findings: Findings, featured: Featured) -> None:
    table, key = featured.table, featured.key
    settings = featured.settings.changed(cause=NAMED if CAUSE in table else None)
    # Kirsch's own alternative is a linear trend.
    linear = {"linear baseline": {"baseline": "linear"}}
    frames = Frames(analyse_present(table, settings, varied=linear))
    whole = {"cohort": featured.cohort, "stratum": featured.whole}
    parts = (frames.kcor().assign(cause=ALL_CAUSES), frames.causes())
    curves = pd.concat(
        select(part, **whole)[["cause", "t", *ESTIMATES]] for part in parts if len(part)
    )
    curves = curves[curves.t <= featured.schedule.first[-1]]
    _rates(findings, featured)
    findings.add("curves", curves.assign(day=featured.days(curves.t)), **key)
    findings.add("summary", curves.groupby("cause").tail(1).merge(_deaths(featured)), **key)
    own = select(frames.comparisons(), cohort=featured.cohort)
    findings.add(
        "share",
        own[["stratum", "cohort", "events", "reference_events", "share_p", "course"]],
        **key,
    )
    findings.add("blocks", select(frames.share_blocks(), cohort=featured.cohort), **key)
    findings.add("sensitivity", select(frames.sensitivity(), **whole), **key)


@compiled()
def run(job: Job) -> None:
    findings = Findings(job)
    findings.each_featured(lambda featured: _study(findings, featured))
    findings.save()
