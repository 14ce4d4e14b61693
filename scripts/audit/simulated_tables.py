"""Measurements of Kirsch's Tables 6 and 8 to 11, which rest on simulated data."""

from typing import Any

import numpy as np

from kcor.core.weeks import WEEKS_PER_YEAR
from scripts.audit.studies import leaves_one, mostly, near_flat, points_right_way, refusals, runs_of
from scripts.audit.verdicts import Measured, Measurements
from scripts.job import Job, select

COX_MODELS = {"cox": "cox", "frailty": "frailty-cox"}


def measure_cox_null(job: Job) -> Measurements:
    table = job.table("cox-null/summary")
    for row in table.itertuples():
        for name in ("cox_hr", "cox_lower", "cox_upper", "cox_p"):
            yield f"table6/{name}/{row.theta:g}", Measured(getattr(row, name))
        fact = f"The fitted KCOR's interval is {row.kcor_lower:.3f} to {row.kcor_upper:.3f}."
        yield (
            f"table6/kcor/{row.theta:g}",
            Measured(row.kcor_fitted_theta, row.kcor_true_theta, fact=fact),
        )
        yield f"table6/slope/{row.theta:g}", Measured(row.slope_fitted_theta, row.slope_true_theta)
    yield "text/fitted-theta-null", Measured((table.kcor_fitted_theta - 1).abs().max())


def _table8(job: Job) -> Measurements:
    for recipe in job.table("uncorrected").itertuples():
        runs = runs_of(job, "positive", recipe.scenario)
        fact, details = f"The truth is {runs.truth:.3f}.", {"truth": runs.truth}
        yield (
            f"table8/{recipe.scenario}",
            Measured(runs["mean"], recipe.ratio, runs.spread, fact, details=details),
        )


def _table9_null(job: Job) -> Measurements:
    for name, model in COX_MODELS.items():
        runs = runs_of(job, "comparators", "S1", model)
        fact = f"With the cohorts swapped, ours is {1 / runs['mean']:.3f}."
        yield f"table9/{name}_hr/S1", Measured(runs["mean"], error=runs.spread, fact=fact)
        yield f"table9/{name}_null/S1", mostly(1 - runs.rejects, "have an interval that holds 1")
    runs = runs_of(job, "grid", "S1")
    yield "table9/drift/S1", Measured(runs.drift, error=runs.drift_spread)
    fact = f"Mean KCOR is {runs['mean']:.3f} (SD {runs.spread:.3f})."
    yield "table9/kcor_null/S1", Measured(not leaves_one(runs), fact=fact)


def _misses_effect(runs: Any) -> bool:
    return not (runs.rejects > 0.5 and points_right_way(runs))


def _drift_over_follow_up(job: Job, scenario: str) -> float:
    curve = select(job.table("joint-expected/kcor"), scenario=scenario).dropna(subset="kcor")
    return WEEKS_PER_YEAR * np.polyfit(curve.t, np.log(curve.kcor), 1)[0]


def _table9_effects(job: Job) -> Measurements:
    for scenario in ("S7-step-harm-early", "S7-step-benefit-early"):
        for name, model in COX_MODELS.items():
            whole, inside = (
                runs_of(job, "joint-comparators", scenario, model + span)
                for span in ("", "-in-effect")
            )
            yield (
                f"table9/{name}_hr/{scenario}",
                Measured(whole["mean"], inside["mean"], whole.spread, recipe_error=inside.spread),
            )
            fact = f"The ratio is {whole['mean']:.3f} for a truth of {whole.truth:.3f}."
            yield (
                f"table9/{name}_null/{scenario}",
                Measured(_misses_effect(whole), _misses_effect(inside), fact=fact),
            )
        runs = runs_of(job, "joint", scenario)
        late = _drift_over_follow_up(job, scenario.replace("early", "late"))
        fact = f"With the effect after the window it is {late:+.3f}."
        yield (
            f"table9/drift/{scenario}",
            Measured(_drift_over_follow_up(job, scenario), error=runs.drift_spread, fact=fact),
        )
        fact = f"Mean KCOR is {runs['mean']:.3f} (SD {runs.spread:.3f})."
        detects = leaves_one(runs) and points_right_way(runs)
        yield f"table9/kcor_null/{scenario}", Measured(not detects, fact=fact)


def _table10(job: Job) -> Measurements:
    for name, method in {"rmst": "rmst", "varying-cox": "cox-80-119"}.items():
        for scenario in ("S1", "S4", "S5"):
            runs = runs_of(job, "comparators", scenario, method)
            yield f"table10/{name}/{scenario}", mostly(runs.rejects, "reject the true null")
        distances = [
            abs(runs_of(job, study, scenario, method).distance)
            for study, scenario in (
                ("depletion", "no-frailty-2000000"),
                ("comparators", "S1"),
                ("depletion", "stress-large-theta"),
            )
        ]
        fact = f"Its distances from the null are {', '.join(f'{one:.2f}' for one in distances)}."
        yield f"table10/{name}/grows", Measured(distances == sorted(distances), fact=fact)
    yield "table10/kcor/S5", near_flat(runs_of(job, "grid", "S5"))
    sparse = runs_of(job, "grid", "S6")
    yield "table10/kcor/S6", Measured(abs(sparse.typical - 1), error=sparse.typical_mcse)


def _gap_error(runs: Any) -> float:
    """He does not give the number of data sets, so his error is taken to equal ours."""
    return np.sqrt(2) * runs.coverage_mcse


def _table11(job: Job) -> Measurements:
    for scenario in ("S1", "S2", "S3", "S4", "S6"):
        ours = runs_of(job, "grid", scenario)
        has_clock, has_recipe = scenario == "S3", scenario in ("S2", "S3")
        his = runs_of(job, "enrollment-clock", scenario) if has_clock else ours
        recipe = runs_of(job, "grid", scenario, "overlap") if has_recipe else None
        measured = Measured(
            his.coverage,
            None if recipe is None else recipe.coverage,
            _gap_error(his),
            refusals(ours),
            our_clock=ours.coverage if has_clock else None,
            recipe_error=0.0 if recipe is None else _gap_error(recipe),
            details={"refused": ours.refused_gate, "refused_strict": ours.refused_strict},
        )
        yield f"table11/{scenario}", measured


def measure(job: Job) -> Measurements:
    for table in (measure_cox_null, _table8, _table9_null, _table9_effects, _table10, _table11):
        yield from table(job)
