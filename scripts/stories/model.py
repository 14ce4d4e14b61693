"""What a story says about the death rates of a reference and a dosed cohort.

In each stratum a cohort's hazard is `baseline(t) · multiplier(t) · exp(-θH(t))`, which is exact
under gamma frailty. The baseline is shared and free, so it carries the registry's own seasons and
waves. Only its trend is fixed: flat, or rising with age. The other ingredients are multipliers:

    protection   dosed × (1 - size · wave share)
    selection    dosed × (1 - size · f), everyone else × (1 + odds · size · f)
    harm         dosed × (1 + size · (1 - f))

where f halves every so many weeks. Selection moves deaths out of the dosed cohort, and harm adds
deaths to it. Nothing else differs: the level being free, they give the dosed the same curves.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from kcor.core.arrays import Floats

INGREDIENTS = ("ageing", "protection", "selection", "harm")
Story = tuple[str, ...]
STORIES: list[Story] = [
    story for size in range(len(INGREDIENTS) + 1) for story in combinations(INGREDIENTS, size)
]

# The last axis of `values`, which have one row a stratum. Times are logarithms of half-lives.
LEVEL, REFERENCE_THETA, THETA, PROTECTION, SELECTION, HARM, SELECTION_TIME, HARM_TIME = range(8)
PARAMETERS = 8
SIZES = {"protection": PROTECTION, "selection": SELECTION, "harm": HARM}
TIMES = {"selection": SELECTION_TIME, "harm": HARM_TIME}
# In the tables: the registry's own row, and the suffix of a story held to its rival's half-life.
OBSERVED, ALIKE = "observed", ", at one pace"


def story_name(story: Story) -> str:
    return " + ".join(story) or "depletion only"


class StoryCourse(NamedTuple):
    """By row: weeks since enrollment, and the share of the reference's deaths due to a wave.

    `odds`, by stratum, are the dosed cohort's deaths over everyone else's.
    """

    weeks: Floats
    wave: Floats
    odds: Floats


class Terms(NamedTuple):
    """Each cohort's log hazard over the baseline, and its derivatives by parameter."""

    reference: Floats
    dosed: Floats
    reference_slopes: dict[int, Floats]
    dosed_slopes: dict[int, Floats]


def log_multipliers(story: Story, values: Floats, course: StoryCourse, cumulative: Floats) -> Terms:
    """`cumulative` is H, with the axes cohort, any replicates, stratum and row."""
    value = np.moveaxis(values, -1, 0)[..., None]
    reference = -value[REFERENCE_THETA] * cumulative[0]
    dosed = value[LEVEL] - value[THETA] * cumulative[1]
    theirs, mine = {REFERENCE_THETA: -cumulative[0]}, {LEVEL: np.ones(1), THETA: -cumulative[1]}

    def fading(time: int) -> tuple[Floats, Floats]:
        exponent = np.log(2) * course.weeks * np.exp(-value[time][..., :1, :])
        return np.exp(-exponent), exponent * np.exp(-exponent)

    if "protection" in story:
        spared = np.maximum(1 - value[PROTECTION] * course.wave, 1e-3)
        dosed = dosed + np.log(spared)
        mine[PROTECTION] = -course.wave / spared
    if "selection" in story:
        (left, slope), size, odds = fading(SELECTION_TIME), value[SELECTION], course.odds[:, None]
        deficit, surplus = 1 - size * left, 1 + odds * size * left
        dosed, reference = dosed + np.log(deficit), reference + np.log(surplus)
        mine |= {SELECTION: -left / deficit, SELECTION_TIME: -size * slope / deficit}
        theirs |= {SELECTION: odds * left / surplus, SELECTION_TIME: odds * size * slope / surplus}
    if "harm" in story:
        (left, slope), size = fading(HARM_TIME), value[HARM]
        raised = 1 + size * (1 - left)
        dosed = dosed + np.log(raised)
        mine |= {HARM: (1 - left) / raised, HARM_TIME: -size * slope / raised}
    return Terms(reference, dosed, theirs, mine)
