"""How each method, and each verdict, fares on the registry's negative controls."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.stats import fisher_exact

from kcor.analysis.robustness.share import SIGNIFICANCE
from kcor.analysis.robustness.sides import SPREAD
from kcor.method.estimator.calibration import (
    fit_sigma,
    has_interval,
    log_errors,
    misses,
)
from kcor.report.frames import CHANGE_COLUMNS
from scripts.job import Job, select
from scripts.registry_design import design_of, dose_title, month_of
from scripts.stories.featured import found
from scripts.tables.output import paper_table


def usable_controls(job: Job) -> pd.DataFrame:
    controls = found(job, "controls", "controls")
    return controls[has_interval(controls[CHANGE_COLUMNS])]


def sigma_of(job: Job, **picked: str) -> float:
    """What widens an interval of least squares. NaN if the registry has too few controls."""
    controls = select(job.table("controls"), method="least-squares", **picked)
    return np.nan if controls.empty else fit_sigma(controls[CHANGE_COLUMNS])


@paper_table
def by_method(job: Job) -> pd.DataFrame:
    """A row a method and kind. `widened_misses` widens each enrollment's and dose's controls by
    the σ of all the others; `width` is the median ratio of an interval's ends."""
    rows = []
    for method, controls in usable_controls(job).groupby("method", sort=False):
        controls = leave_one_group_out(controls)
        for kind, some in [*controls.groupby("kind", sort=False), ("all", controls)]:
            errors, _ = log_errors(some[CHANGE_COLUMNS])
            is_widened = some.sigma.notna().all()
            rows.append(
                {"method": method, "kind": kind, "controls": len(some)}
                | {"mean_log": errors.mean(), "mean_ratio": np.exp(errors.mean())}
                | {"rms_log": np.sqrt(np.mean(errors**2)), "sigma": fit_sigma(some[CHANGE_COLUMNS])}
                | {"width": (some.anchored_upper / some.anchored_lower).median()}
                | {"misses": misses(some[CHANGE_COLUMNS]).sum()}
                | {
                    "widened_misses": misses(some[CHANGE_COLUMNS], some.sigma).sum()
                    if is_widened
                    else np.nan
                }
            )
    return pd.DataFrame(rows)


def _groups(controls: pd.DataFrame, reference: str) -> Iterator[tuple[str, str, pd.DataFrame]]:
    for (enrollment, cohort), rows in controls.groupby(["enrollment", "cohort"]):
        yield "cohort", dose_title(cohort, enrollment), rows
    for enrollment, rows in controls.groupby("enrollment"):
        yield "enrollment", f"All of {month_of(str(enrollment)) or 'the registry'}", rows
    yield "reference", f"All with dose {reference}", controls[controls.cohort == reference]
    yield "dosed", "All with other doses", controls[controls.cohort != reference]
    yield "all", "All", controls


@paper_table
def by_dose(job: Job) -> pd.DataFrame:
    """The mixed ages, and then all kinds, split by dose and enrollment: before and after KCOR."""
    controls, rows = usable_controls(job), []
    for kind, some in ((SPREAD, select(controls, kind=SPREAD)), ("all", controls)):
        for group, words, part in _groups(some, design_of(job).pair[0]):
            row: dict[str, object] = {"kind": kind, "group": group, "words": words}
            row["enrollment"] = " ".join(part.enrollment.unique())
            for name, method in (("before", "unadjusted"), ("after", "least-squares")):
                if len(changes := select(part, method=method)[CHANGE_COLUMNS]):
                    errors = log_errors(changes)[0]
                    row |= {"controls": len(changes), name: np.exp(errors.mean())}
                    row |= {f"{name}_rms": np.sqrt(np.mean(errors**2))}
                    row |= {f"{name}_misses": misses(changes).sum()}
            rows += [row] * ("after" in row)
    return pd.DataFrame(rows)


def _words(method: str, verdict: str) -> str:
    ours = "Our count check alone" if method == "paired" else "Lenient, with our count check"
    return {
        "diagnostics": "Kirsch's diagnostics, lenient",
        "diagnostics and split window": "Lenient, with the split window",
        "strict diagnostics": "Kirsch's diagnostics, strict",
        "our verdict": ours,
    }.get(verdict, verdict)


def _verdicts(method: str, controls: pd.DataFrame) -> dict[str, pd.Series]:
    gate, split = controls.paper_gate.eq(True), controls.split_window.eq(True)
    verdicts = {"diagnostics": gate}
    if method == "least-squares":
        verdicts["diagnostics and split window"] = gate & split
        verdicts["strict diagnostics"] = controls.paper_gate_strict.eq(True)
        verdicts["share check"] = ~(controls.share_p < SIGNIFICANCE)
    return verdicts | {"our verdict": controls.identified.eq(True)}


@paper_table
def by_verdict(job: Job) -> pd.DataFrame:
    """A hit's interval holds 1. `p` is Fisher's, for passing more of the hits than of the misses;
    it takes the controls as independent, which flatters a verdict."""
    rows, controls = [], usable_controls(job)
    for method in controls.dropna(subset="identified").method.unique():
        some = select(controls, method=method)
        missed = misses(some[CHANGE_COLUMNS])
        for verdict, passed in _verdicts(method, some).items():
            cells = [[np.sum(side & passed), np.sum(side & ~passed)] for side in (~missed, missed)]
            row = {"method": method, "verdict": verdict, "rule": _words(method, verdict)}
            for name, (passes, fails) in zip(("hits", "misses"), cells, strict=True):
                row |= {name: passes + fails, f"{name}_passed": passes}
                row[f"share_of_{name}"] = passes / (passes + fails) if passes + fails else np.nan
            rows.append(row | {"p": fisher_exact(cells, "greater").pvalue})
    return pd.DataFrame(rows)


def leave_one_group_out(
    controls: pd.DataFrame, by: Sequence[str] = ("enrollment", "cohort")
) -> pd.DataFrame:
    """The controls, each with a `sigma` that was fitted without its own group."""
    groups, sigma = controls.groupby(list(by)).ngroup().to_numpy(), np.empty(len(controls))
    for group in np.unique(groups):
        sigma[groups == group] = fit_sigma(controls.loc[groups != group, CHANGE_COLUMNS])
    return controls.assign(sigma=sigma)
