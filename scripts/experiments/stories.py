"""Which stories give the registry's curves, on their own enrollment and on the other."""

from itertools import product

import numpy as np
import pandas as pd

from kcor.core.arrays import Z_95
from scripts.job import Job
from scripts.stories.featured import Featured, Findings
from scripts.stories.fit import Fitted, fit_story, fit_together, predicted
from scripts.stories.model import (
    ALIKE,
    INGREDIENTS,
    OBSERVED,
    PROTECTION,
    REFERENCE_THETA,
    SIZES,
    THETA,
    TIMES,
    Story,
    story_name,
)
from scripts.stories.rivals import Rivals
from scripts.stories.simulate import World, joined

LEVEL = 0.05
HALF_LIVES = (2, 4, 8, 13, 26, 52, 104)


def _judged(fitted: Fitted, dispersion: float, prefix: str = "") -> dict[str, object]:
    p_value = float(fitted.p_value(dispersion))
    row = {"misfit": float(fitted.deviance / fitted.freedom), "p": p_value}
    return {
        prefix + name: value for name, value in (row | {"reproduces": p_value >= LEVEL}).items()
    }


def _sizes(rivals: Rivals, world: World) -> dict[str, object]:
    values = world.values.T
    row: dict[str, object] = {"reference_theta": rivals.average(values[REFERENCE_THETA])}
    row |= {"theta": rivals.average(values[THETA])}
    for name in SIZES:
        row[f"{name}_size"] = rivals.size(name, world.values) if name in world.story else np.nan
    for name, place in TIMES.items():
        row[f"{name}_half_life"] = np.exp(values[place, 0]) if name in world.story else np.nan
    return row


def _carried(story: Story, source: Rivals, target: Rivals, dispersion: float) -> dict[str, object]:
    """The story with its sizes and half-lives from the other enrollment, and then with its
    half-lives alone. Levels and θ belong to the people, and are always fitted anew."""
    if story not in source.fits:
        return {}
    names = [*source.strata, *target.strata]
    sharing = {
        "carried_": np.unique(names, return_inverse=True)[1],
        "timing_": np.arange(len(names)),
    }
    row: dict[str, object] = {}
    for prefix, groups in sharing.items():
        together = fit_together(story, [source.pair, target.pair], groups)
        row |= _judged(predicted(together, source.fits[story]), dispersion, prefix)
    return row


def _as_recorded(rivals: Rivals) -> dict[str, tuple[World, Fitted]]:
    """Protection of the size that the cause column shows, in place of the size that fits best."""
    worlds = {}
    if (size := rivals.recorded_protection()) is not None and ("protection",) in rivals.stories:
        for story in (("protection",), ("ageing", "protection")):
            fitted = fit_story(story, rivals.pair, given={PROTECTION: size})
            worlds[f"{story_name(story)} as recorded"] = (
                World(story, fitted.values, rivals.pair),
                fitted,
            )
    return worlds


def _by_half_life(findings: Findings, rivals: Rivals) -> dict[str, tuple[World, Fitted]]:
    """Record how well selection and harm fit at each pace, and give both at the pace that suits
    the two best. Their own best paces can lie far apart by chance, and so would their curves."""
    worlds = {}
    for half_life, story in product(HALF_LIVES, rivals.plantable[-2:]):
        fitted = fit_story(story, rivals.pair, given={TIMES[story[-1]]: np.log(half_life)})
        worlds[half_life, story] = World(story, fitted.values, rivals.pair), fitted
    table = pd.DataFrame(
        {"half_life": half_life, "story": story_name(story), "deviance": float(fitted.deviance)}
        for (half_life, story), (_, fitted) in worlds.items()
    )
    counts = joined([world.expected() for world, _ in worlds.values()])
    table["kcor_anchored"] = rivals.featured.pooled(rivals.strata, counts)[1, :, -1]
    findings.add("paces", table, **rivals.featured.key)
    best = table.groupby("half_life").deviance.sum().idxmin()
    return {story_name(story) + ALIKE: worlds[best, story] for story in rivals.plantable[-2:]}


def _study(findings: Findings, rivals: Rivals, other: Rivals | None, dispersion: float) -> None:
    featured, pair = rivals.featured, rivals.pair
    worlds = {story_name(story): (rivals.world(story), fit) for story, fit in rivals.fits.items()}
    worlds |= _as_recorded(rivals) | _by_half_life(findings, rivals)
    counts = joined([pair.counts.take(np.s_[:, None]), *(w.expected() for w, _ in worlds.values())])
    level, change = featured.pooled(rivals.strata, counts)
    ratio, error = rivals.rate_ratio(counts)
    rows: list[dict[str, object]] = [{"story": OBSERVED}]
    nothing = rivals.fits[()]
    for name, (world, fitted) in worlds.items():
        story, is_free = world.story, name == story_name(world.story)
        row: dict[str, object] = {"story": name, **{one: one in story for one in INGREDIENTS}}
        row |= {"deviance": float(fitted.deviance), "freedom": int(fitted.freedom)}
        row |= _judged(fitted, dispersion) | {"score": float(fitted.score(dispersion))}
        left, whole = (float(one.deviance - dispersion * one.freedom) for one in (fitted, nothing))
        row["explained"] = min(1 - left / whole, 1.0) if whole > 0 else np.nan
        if rivals.other_deaths and is_free:
            row |= _judged(fit_story(story, rivals.other_deaths), dispersion, "other_")
        if "ageing" in story and is_free:
            row |= _judged(fit_story(story, pair, pair.unknown()), dispersion, "any_trend_")
        if other and is_free:
            row |= _carried(story, other, rivals, dispersion)
        rows.append(row | _sizes(rivals, world))
    table = pd.DataFrame(rows).assign(kcor=level[:, -1], kcor_anchored=change[:, -1])
    smooth = joined([world._replace(is_smooth=True).expected() for world, _ in worlds.values()])
    table["smooth_kcor_anchored"] = [np.nan, *featured.pooled(rivals.strata, smooth)[1, :, -1]]
    table["score"] -= table.score.min()
    shared = {"strata": len(rivals.strata), "dispersion": dispersion}
    shared["share_of_deaths"] = (
        pair.counts.events.sum() / featured.counts(list(featured.strata)).events.sum()
    )
    findings.add("fits", table.assign(**shared), **featured.key)

    schedule = pair.schedule.binned()
    for index, name in enumerate([OBSERVED, *worlds]):
        blocks = {
            "t": pair.block_course.weeks,
            "wave": pair.block_course.wave,
            "ratio": ratio[index],
        }
        if name == OBSERVED:
            blocks |= {
                "lower": ratio[0] * np.exp(-Z_95 * error[0]),
                "upper": ratio[0] * np.exp(Z_95 * error[0]),
            }
        curve = {"t": schedule.last, "kcor": level[index], "kcor_anchored": change[index]}
        findings.add("blocks", pd.DataFrame(blocks), **featured.key, story=name)
        findings.add("curves", pd.DataFrame(curve)[schedule.anchor :], **featured.key, story=name)


def gather_rivals(findings: Findings) -> list[Rivals]:
    """Those featured comparisons that have deaths enough."""
    gathered = []

    def gather(featured: Featured) -> None:
        rivals = Rivals(featured, findings.job.params["design"]["min_deaths"])
        if rivals.strata:  # Without any, this says what is missing.
            gathered.append(rivals)

    findings.each_featured(gather)
    return gathered


def run(job: Job) -> None:
    findings = Findings(job)
    gathered = gather_rivals(findings)
    for featured in (one.featured for one in gathered if ("protection",) not in one.stories):
        findings.lacks(
            f"waves {featured.role}",
            f"No wave is found for dose {featured.cohort}, so none of its stories has protection "
            "in waves.",
        )
    controls = [fit for rivals in gathered for fit in rivals.control_fits]
    dispersion = 1.0
    if controls:
        dispersion = max(
            float(sum(f.deviance for f in controls) / sum(f.freedom for f in controls)), 1.0
        )
    elif gathered:
        findings.lacks(
            "dispersion",
            "No cohort can be split by sex or age, so the stories are held to chance alone.",
        )
    if len(gathered) == 1:
        findings.lacks("carried", "There is no second enrollment on which to try the stories.")
    if gathered and gathered[0].cause is None:
        findings.lacks(
            "cause",
            "The registry has no cause of death, so the stories are fitted to all deaths only.",
        )
    for rivals in gathered:
        other = next((one for one in gathered if one is not rivals), None)
        _study(findings, rivals, other, dispersion)
    findings.save()
