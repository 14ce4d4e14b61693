"""Kirsch's further checks, on the registry and on stories planted in it."""

import numpy as np
from scipy.special import ndtr

from kcor.analysis.result.whole import Result
from kcor.core.arrays import Z_95, Bools, nan_means_failure
from kcor.core.columns import BIRTH, in_label_order
from kcor.core.settings import Settings
from kcor.core.streams import stream
from kcor.method.checks.interface import check_of
from kcor.method.checks.split_window import SplitWindow
from kcor.method.estimator.contrasts import kcor_curves
from kcor.method.kernels import compiled
from kcor.report.frames import Frames
from scripts.experiments.stories import gather_rivals
from scripts.job import Job, Missing, select
from scripts.registry_analysis import analyse_present
from scripts.registry_design import design_of
from scripts.stories.coherence import doses_are_ordered, falls_with_age, has_reversal
from scripts.stories.featured import Featured, Findings, TableRows
from scripts.stories.model import story_name
from scripts.stories.rivals import Rivals
from scripts.stories.simulate import World

# He expects the gap after a dose to close "over several weeks".
EARLY_WEEKS = 13
MIN_AGES = 3


def _by_age(featured: Featured, strata: list[str]) -> bool:
    settings = featured.settings
    return BIRTH in featured.table and not settings.by and len(strata) >= MIN_AGES


def _verdicts(featured: Featured, result: Result, strata: list[str]) -> dict[str, Bools]:
    """For each check, whether it passes in each stratum, or once over all."""
    theirs, mine = (
        select(Frames(result).fits(), cohort=label).set_index("stratum").reindex(strata)
        for label in featured.labels
    )
    comparisons = select(Frames(result).comparisons(), stratum=strata)
    own = select(comparisons, cohort=featured.cohort).set_index("stratum").reindex(strata)
    gate, split = own.paper_gate.eq(True), theirs.split_window.eq(True) & mine.split_window.eq(True)
    verdicts = {
        "diagnostics": gate,
        "split window": split,
        "diagnostics and split window": gate & split,
        "order of doses": doses_are_ordered(theirs.theta, mine.theta),
    }
    if _by_age(featured, strata):
        verdicts["coherence over ages"] = [falls_with_age(theirs.theta.to_numpy())]
    if result.settings.bootstrap:
        if comparisons.cohort.nunique() > 1:
            by_stratum = comparisons.groupby("stratum")
            verdicts["no reversal over doses"] = [not has_reversal(rows) for _, rows in by_stratum]
        if _by_age(featured, strata):
            verdicts["no reversal over ages"] = [not has_reversal(own)]
    return {check: np.asarray(passed, dtype=bool) for check, passed in verdicts.items()}


def _adjacent(featured: Featured, result: Result) -> TableRows:
    """The early change of the featured dose and of the one before it, and of one against the
    other. If both have the same early shape, the last is 1."""
    doses = in_label_order(one.cohort.label for one in result.comparisons)
    if featured.cohort not in doses[1:]:
        raise Missing(
            f"{featured.place} has no dose between {featured.reference} and "
            f"{featured.cohort}, so adjacent doses cannot be compared."
        )
    before = doses[doses.index(featured.cohort) - 1]
    direct = analyse_present(
        featured.table, result.settings.changed(cohorts=[before, featured.cohort])
    )
    week = featured.schedule.steps_in(EARLY_WEEKS)
    for source, cohort in ((result, before), (result, featured.cohort), (direct, featured.cohort)):
        rows = select(Frames(source).kcor(), cohort=cohort, stratum=featured.whole)
        for row in rows[rows.t_last >= week].head(1).itertuples():
            yield {"dose": cohort, "against": row.reference, "t": row.t_last} | {
                name: getattr(row, name)
                for name in ("kcor_anchored", "anchored_lower", "anchored_upper")
            }


def _on_registry(findings: Findings, featured: Featured) -> None:
    params = findings.job.params
    resamples = min(params["design"]["resamples"], featured.settings.bootstrap)
    analyses: dict[str, Settings] = {"default": featured.settings.changed(bootstrap=resamples)}
    if params["recipe"] and findings.job.about()["czech"]:
        recipe = design_of(findings.job).settings(params["recipe"], featured.enrollment)
        analyses["recipe"] = recipe.changed(cohorts=featured.labels, bootstrap=0)
    results = {name: analyse_present(featured.table, one) for name, one in analyses.items()}
    with findings.attempt(f"adjacent {featured.role}"):
        findings.add("adjacent", list(_adjacent(featured, results["default"])), **featured.key)
    if strata := featured.with_deaths(params["design"]["min_deaths"]):
        for name, result in results.items():
            rows: list[dict[str, object]] = [
                {"check": check, "tested": len(passed), "passed": passed.sum()}
                for check, passed in _verdicts(featured, result, strata).items()
            ]
            findings.add("checks", rows, **featured.key, settings=name)


@nan_means_failure
def _rates(rivals: Rivals, world: World, datasets: int, rng: np.random.Generator) -> TableRows:
    """Of each stratum's anchored KCOR, as the checks are put in force one after another.

    An estimate misses a value if it lies 1.96 of its own standard deviations from it.
    """
    featured = rivals.featured
    compared = featured.compared(world.draw(datasets, rng))
    estimate = np.log(compared.curves[1, ..., -1])
    theirs, mine = world.undepleted()
    anchor = featured.schedule.binned().last[compared.schedule.anchor]
    row = featured.schedule.row_of(anchor) - featured.schedule.skipped
    truth = np.log(kcor_curves(mine, theirs, row)[1, :, -1])
    low, high = np.nanquantile(estimate, ndtr([-1, 1]), axis=0)
    margin = Z_95 * (high - low) / 2
    misses, rises = np.abs(estimate - truth) > margin, estimate > margin

    thetas = compared.reference.fit.theta, compared.cohort.fit.theta
    split = np.all([check_of(SplitWindow, one.checks).passed for one in compared.both], axis=0)
    coherent = doses_are_ordered(*thetas)
    if _by_age(featured, rivals.strata):
        coherent &= falls_with_age(thetas[0])[:, None]
    steps = {
        "none": np.isfinite(estimate),
        "diagnostics": compared.paper_gate,
        "split window": split,
        "coherence": coherent,
    }
    passes = np.ones(estimate.shape, dtype=bool)
    for checks, passed in steps.items():
        passes = passes & passed
        yield {"checks": checks, "results": passes.size, "passes": passes.mean()} | {
            "passes_and_misses": np.mean(passes & misses),
            "passes_and_rises": np.mean(passes & rises),
        }


@compiled()
def run(job: Job) -> None:
    findings = Findings(job)
    findings.each_featured(lambda featured: _on_registry(findings, featured))
    for rivals in gather_rivals(findings):
        key = rivals.featured.key
        rng = stream(rivals.featured.settings.seed, "own checks", key["role"])
        # The first meets every assumption of the method, and shows what the checks cost.
        worlds = [rivals.world(story)._replace(is_smooth=True) for story in ((), ("ageing",))]
        for world in [*worlds, *map(rivals.world, [(), *rivals.plantable])]:
            rows = list(_rates(rivals, world, job.params["design"]["check_datasets"], rng))
            baseline = "smooth" if world.is_smooth else "registry"
            findings.add("rates", rows, **key, story=story_name(world.story), baseline=baseline)
    findings.save()
