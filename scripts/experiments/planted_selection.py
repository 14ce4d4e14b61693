"""What a dose, those left behind and the two rejoined show, where the cause of a rise is known."""

from itertools import product

import pandas as pd

from kcor.core.streams import stream
from kcor.method.kernels import compiled
from scripts.dispute.planting import BOTH, HARM, NOTHING, REFERENCE, SELECTION, Planting, drawn
from scripts.dispute.sides import DOSED, require_all, sides_of
from scripts.job import Job, Missing
from scripts.stories.featured import Featured, Findings


def _study(findings: Findings, featured: Featured) -> None:
    design = findings.job.params["design"]
    require_all(featured, sides := sides_of(featured))
    observed = {name: side.ends()[1] for name, side in sides.items()}
    if not 0 < observed[DOSED] < float("inf"):
        raise Missing(f"{featured.place} has too few early deaths for a change.")
    planting, scale = Planting(sides), max(1, design["least_rise"] / observed[DOSED])
    targets = {name: scale * change for name, change in observed.items()}
    # Kirsch makes his mirror test with version 7.
    later = findings.refitted(featured, "v7")
    fits = {featured.settings.fit: planting} | ({"v7": Planting(sides_of(later))} if later else {})
    stories = product((SELECTION, HARM, REFERENCE, BOTH), design["half_lives"])
    for story, half_life in [(NOTHING, None), *stories]:
        rng = stream(
            featured.settings.seed, "planted selection", featured.role, story, half_life or 0
        )
        expected = planting.sized(story, half_life or 1, targets)
        people = drawn(expected, design["rise_datasets"], rng)
        key = featured.key | {"story": story, "half_life": half_life}
        for fit, analysed in fits.items():
            runs = pd.DataFrame(analysed.changes(people))
            findings.add(
                "runs", runs, **key, method=fit, uncorrected=analysed.left_uncorrected(expected)
            )


@compiled()
def run(job: Job) -> None:
    findings = Findings(job)
    findings.each_featured(lambda featured: _study(findings, featured))
    findings.save()
