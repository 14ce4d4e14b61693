"""Tables from the simulations. A column `x_mcse` is the Monte Carlo standard error of `x`."""

import pandas as pd

from scripts.job import Job, Missing, one_row, select
from scripts.registry_rows import why_absent
from scripts.tables.output import paper_table
from scripts.tables.published import published, published_words

COUNTS = ["runs", "usable", "failed"]
KCOR_METHODS = ["least-squares", "overlap"]


def _with_errors(*names: str) -> list[str]:
    return [column for name in names for column in (name, f"{name}_mcse")]


def _taken(row: pd.Series, **names: str) -> dict[str, float]:
    """Columns of a summary's row, with their errors, under new names."""
    return {
        new + suffix: row[old + suffix] for new, old in names.items() for suffix in ("", "_mcse")
    }


@paper_table
def as_estimated(job: Job) -> pd.DataFrame:
    return job.tables()


@paper_table
def cox_null(job: Job) -> pd.DataFrame:
    table = job.table("summary")
    for name in ("cox_hr", "kcor", "slope"):
        table[f"published_{name}"] = published(job, (f"table6/{name}/{t:g}" for t in table.theta))
    return table


@paper_table
def positive_controls(job: Job) -> pd.DataFrame:
    kcor, recipes = job.table("kcor"), job.table("uncorrected")
    summary = select(job.table("summary"), scale="unanchored")
    rows = []
    for _, runs in select(summary, method="least-squares").iterrows():
        example = one_row(kcor, scenario=runs.scenario, t=runs.read_out)
        likelihood = one_row(summary, scenario=runs.scenario, method="likelihood")
        rows.append(
            runs[["scenario", "title", "read_out", "truth", *COUNTS]].to_dict()
            | example[["kcor", "lower", "upper", "identified"]].to_dict()
            | _taken(
                runs,
                mean="mean",
                spread="spread",
                refused_gate="refused_gate",
                refused_check="refused_check",
            )
            | _taken(likelihood, likelihood_mean="mean")
            | {"recipe": one_row(recipes, scenario=runs.scenario).ratio}
        )
    claims = (f"table8/{row['scenario']}" for row in rows)
    return pd.DataFrame(rows).assign(published_kcor=published(job, claims))


@paper_table
def cox_and_drift(job: Job) -> pd.DataFrame:
    summary, rows = select(job.tables(), scale="unanchored"), []
    for scenario in job.params["scenarios"]:
        kcor, cox, frailty = (
            one_row(summary, scenario=scenario, method=method)
            for method in ("least-squares", "cox", "frailty-cox")
        )
        in_effect = select(summary, scenario=scenario, method="cox-in-effect")
        rows.append(
            {"scenario": scenario, "title": kcor.title, "runs": kcor.runs, "true_ratio": cox.truth}
            | _taken(cox, cox_hr="mean", cox_hr_spread="spread", cox_rejects="rejects")
            | _taken(
                frailty, frailty_hr="mean", frailty_hr_spread="spread", frailty_rejects="rejects"
            )
            | (_taken(in_effect.iloc[0], cox_in_effect="mean") if len(in_effect) else {})
            | _taken(kcor, drift="drift", drift_spread="drift_spread")
            | {
                "cox_usable": cox.usable,
                "frailty_usable": frailty.usable,
                "kcor_usable": kcor.usable,
            }
        )
    table = pd.DataFrame(rows)
    for name in ("cox_hr", "frailty_hr"):
        table[f"published_{name}"] = published(job, f"table9/{name}/" + table.scenario)
    return table.assign(published_drift=published_words(job, "table9/drift/" + table.scenario))


@paper_table
def methods(job: Job) -> pd.DataFrame:
    summary = select(job.tables(), scale="unanchored")
    summary = summary[~summary.method.str.endswith("-delta")]
    measures = _with_errors("mean", "typical", "distance", "spread", "rejects")
    table = summary[["scenario", "title", "method", "null", *measures, *COUNTS]]
    return table.sort_values("scenario", kind="stable")


@paper_table
def coverage(job: Job) -> pd.DataFrame:
    summary = select(job.table("summary"), scale="unanchored", scenario=job.params["scenarios"])
    rows = []
    for method in KCOR_METHODS:
        for _, runs in select(summary, method=method).iterrows():
            delta = one_row(summary, scenario=runs.scenario, method=f"{method}-delta")
            rows.append(
                {"scenario": runs.scenario + ("-overlap" if method == "overlap" else "")}
                | runs[
                    ["title", "read_out", "truth", *_with_errors("coverage", "bias", "width")]
                ].to_dict()
                | _taken(delta, delta_coverage="coverage", delta_width="width")
                | runs[[*COUNTS, "resamples", "failed_resamples"]].to_dict()
                | runs[_with_errors("refused_gate", "refused_strict", "refused_check")].to_dict()
            )
    table = pd.DataFrame(rows)
    # Kirsch's values belong beside the window of his script, which overlaps an effect.
    design = table.scenario.str.removesuffix("-overlap")
    overlaps, is_ours = design != table.scenario, design.duplicated(keep="last")
    labels = table.title.mask(overlaps, table.title + ", his window")
    table = table.assign(
        label=labels.mask(is_ours, table.title + ", our later window"),
        published_coverage=published(job, ("table11/" + design).mask(is_ours, "")),
    )
    return table.loc[
        pd.DataFrame({"ours": is_ours, "name": design}).sort_values(["ours", "name"]).index
    ]


def _performance(summary: pd.DataFrame) -> pd.DataFrame:
    rules = ("gate", "check", "both", "strict", "verdict", "settled", "gate_split", "strict_split")
    gates = [f"{kind}_{rule}" for kind in ("refused", "silent") for rule in rules]
    measures = ["mean", "typical", "bias", "spread", "coverage", "rejects", "width", "misses"]
    measures += [*gates, "drift", "rmse", "r_squared", "near_flat", "unsettled", "theta_large"]
    measures += ["range_low", "range_high", "range_holds", "silent_throughout"]
    columns = ["scenario", "title", "size", "method", "scale", "read_out", "truth"]
    columns += [*_with_errors(*measures), *COUNTS, "resamples"]
    return summary[[name for name in columns if name in summary]].dropna(axis=1, how="all")


@paper_table
def both_scales(job: Job) -> pd.DataFrame:
    return _performance(job.tables())


@paper_table
def one_scale(job: Job) -> pd.DataFrame:
    return _performance(select(job.tables(), scale=job.params["scale"]))


@paper_table
def controls(job: Job) -> pd.DataFrame:
    """Each split of the registry: both scales in one row."""
    if (summary := job.table("summary")).empty:
        raise Missing(why_absent(job))
    keys, measures = ["cohort", "timing", "method"], _with_errors("bias", "spread", "coverage")
    rules = _with_errors("refused_gate", "refused_strict", "refused_check", "refused_verdict")
    rules += _with_errors("silent_verdict")
    unanchored, anchored = (
        select(summary, scale=scale).reindex(columns=[*keys, *more, "truth", *measures])
        for scale, more in (
            ("unanchored", ["births", "people", "events", *COUNTS, *rules]),
            ("anchored", []),
        )
    )
    return unanchored.merge(anchored, on=keys, suffixes=("", "_anchored"))


@paper_table
def refusals(job: Job) -> pd.DataFrame:
    summary = select(job.tables(), scale="unanchored")
    measures = _with_errors("refused_gate", "refused_check", "refused_strict")
    table = summary[["scenario", "title", "size", "method", *measures, *COUNTS]]
    # In the study of size, a scenario's title is its size.
    return table.assign(design=table.title.where(~table.scenario.str.match("size-"), "Gamma null"))


@paper_table
def contamination(job: Job) -> pd.DataFrame:
    """The change without noise, by no fit and by each. `first` is the ratio in the anchor."""
    ends, later = job.table("comparisons"), job.table("later").set_index("claim").published
    table = select(ends, method="least-squares").set_index("scenario")
    fits = ends.pivot(index="scenario", columns="method", values="kcor_anchored")
    summed = select(job.table("hazards"), method="least-squares").pivot_table(
        "cumulative_hazard", ["scenario", "t"], "cohort"
    )
    anchors = select(job.table("kcor"), method="least-squares", kcor_anchored=1.0)
    first = (summed.treated / summed.control)[pd.MultiIndex.from_frame(anchors[["scenario", "t"]])]
    first = first.groupby("scenario").first()
    return (
        table[["title", "t"]]
        .assign(
            first=first,
            unadjusted=table.unadjusted_ratio / first,
            least_squares=fits["least-squares"],
            v7=fits.v7,
            published_kcor=pd.to_numeric(later),
        )
        .reset_index()
    )


@paper_table
def far_from_gamma(job: Job) -> pd.DataFrame:
    """Residuals of a cumulative hazard are strongly correlated even under the right model. So
    `autocorrelated` counts the runs above the 95th percentile of the first design, a gamma."""
    table = _performance(select(job.table("summary"), scale="anchored"))
    runs = select(job.table("runs"), scale="anchored")
    limit = select(runs, scenario=table.scenario.iloc[0]).autocorrelation.quantile(0.95)
    flagged = (runs.autocorrelation > limit).groupby(runs.scenario).mean()
    return table.assign(autocorrelated=table.scenario.map(flagged), autocorrelation_limit=limit)
