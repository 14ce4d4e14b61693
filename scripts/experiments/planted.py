"""Plant a story in the registry's own cohorts. Is it found, and what data would tell it apart?"""

import numpy as np
from scipy.special import expit, log_expit

from kcor.core.arrays import Floats
from kcor.core.streams import stream
from scripts.experiments.stories import LEVEL, gather_rivals
from scripts.job import Job
from scripts.stories.featured import Findings, TableRows
from scripts.stories.fit import fit_story
from scripts.stories.model import SIZES, log_multipliers, story_name
from scripts.stories.pair import Demand, Pair
from scripts.stories.rivals import Rivals
from scripts.stories.simulate import joined

MORE_PEOPLE = 10
# A likelihood ratio beyond this decides between two stories.
DECISIVE = 20
NEWTON_STEPS = 5


def _recovery(rivals: Rivals, datasets: int, rng: np.random.Generator) -> TableRows:
    """Every plantable story, tried on data from each."""
    stories = rivals.plantable
    pair = rivals.pair.with_counts(joined([rivals.world(s).draw(datasets, rng) for s in stories]))
    fits = {story: fit_story(story, pair) for story in stories}
    best = np.argmin([fitted.score() for fitted in fits.values()], axis=0)
    for index, planted in enumerate(stories):
        runs = slice(index * datasets, (index + 1) * datasets)
        for place, (tried, fitted) in enumerate(fits.items()):
            row: dict[str, object] = {"planted": story_name(planted), "tried": story_name(tried)}
            row |= {"datasets": datasets, "reproduces": np.mean(fitted.p_value()[runs] >= LEVEL)}
            row["chosen"] = np.mean(best[runs] == place)
            for name in SIZES:
                truth = rivals.size(name, rivals.fits[planted].values)
                found = np.median(rivals.size(name, fitted.values[runs]))
                is_sized = tried == planted and name in planted
                row[f"{name}_planted"] = truth if is_sized else np.nan
                row[f"{name}_found"] = found if is_sized else np.nan
            yield row


def _harm(values: Floats, pair: Pair) -> Floats:
    """The log of the factor by which a harm raises the dosed cohort's hazard, by block."""
    none = np.zeros((2, 1))
    harmed, spared = (log_multipliers(s, values, pair.block_course, none) for s in (("harm",), ()))
    return harmed.dosed - spared.dosed


def _log_likelihood(cause: Floats, offset: Floats) -> Floats:
    """Of how a cause's deaths divide between the cohorts, with a free level in each stratum."""
    deaths, logit = cause.sum(axis=0), offset
    for _ in range(NEWTON_STEPS):
        share = expit(logit)
        gradient = (cause[1] - deaths * share).sum(axis=-1, keepdims=True)
        information = (deaths * share * (1 - share)).sum(axis=-1, keepdims=True)
        logit = logit + np.clip(gradient / np.maximum(information, 1e-9), -1, 1)
    return (cause[1] * log_expit(logit) + cause[0] * log_expit(-logit)).sum(axis=(-2, -1))


def _separation(
    rivals: Rivals, spared_share: float, datasets: int, rng: np.random.Generator
) -> TableRows:
    """Fading selection against a harm that sets in, each planted in turn beside all else."""
    *_, selection, harm = rivals.plantable

    def for_selection(pair: Pair, demand: Demand | None = None) -> Floats:
        """The log likelihood ratio."""
        return (
            fit_story(harm, pair, demand).deviance - fit_story(selection, pair, demand).deviance
        ) / 2

    for story in (selection, harm):
        world = rivals.world(story)
        pair = rivals.pair.with_counts(world.draw(datasets, rng))
        large = pair.with_counts(world.draw(datasets, rng, MORE_PEOPLE))
        as_harm = fit_story(harm, pair)
        # A cause that selection touches and no harm can: under a harm, its share of deaths falls.
        deaths, unharmed = pair.blocks.events, np.exp(-_harm(world.values, pair))
        chance = spared_share * np.stack([np.ones_like(unharmed), unharmed])[:, None]
        cause = rng.binomial(deaths.astype(int), chance).astype(float)
        like_all = np.log((deaths[1] + 0.5) / (deaths[0] + 0.5))
        under_harm = _log_likelihood(cause, like_all - _harm(as_harm.values, pair))
        evidence = {
            "these counts": (as_harm.deviance - fit_story(selection, pair).deviance) / 2,
            # So many deaths would otherwise turn the assumed rate of ageing into evidence.
            "ten times the people": for_selection(large, large.unknown()),
            "a known baseline": for_selection(pair, pair.known(world.baseline)),
            "a control cause": _log_likelihood(cause, like_all) - under_harm,
        }
        for data, log_ratio in evidence.items():
            for_truth = log_ratio if story == selection else -log_ratio
            yield {"data": data, "planted": story[-1], "datasets": datasets} | {
                "right": np.mean(for_truth > np.log(DECISIVE)),
                "wrong": np.mean(for_truth < -np.log(DECISIVE)),
            }


def run(job: Job) -> None:
    findings, design = Findings(job), job.params["design"]
    for rivals in gather_rivals(findings):
        key, datasets = rivals.featured.key, design["datasets"]
        rng = stream(rivals.featured.settings.seed, "planted", key["role"])
        findings.add("recovery", list(_recovery(rivals, datasets, rng)), **key)
        rows = list(_separation(rivals, design["spared_share"], datasets, rng))
        findings.add("separation", rows, **key, spared_share=design["spared_share"])
    findings.save()
