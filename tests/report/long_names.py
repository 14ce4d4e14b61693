"""Names that differ only in the middle or at the end, so that any cut makes them one."""

from functools import cache

import pandas as pd

import kcor
from tests.report.cases import cohorts

ARMS = {
    "0": "Očkování podle schématu A, řízené ÚSTŘEDNÍM ŠTÁBEM republiky",
    "1": "Očkování podle schématu B, řízené ÚSTŘEDNÍM ŠTÁBEM republiky",
    "2": "OČKOVÁNÍ_PODLE_SCHÉMATU_C_ŘÍZENÉ_ÚSTŘEDNÍM_ŠTÁBM",
}
REGIONS = [
    f"Fakultní nemocnice a všechna její {side} spádová území, včetně přilehlých obcí, část {part}"
    for side, part in (("severní", 1), ("západní", 1), ("západní", 2))
]


def named_counts():
    parts = (
        cohorts(*[9_000] * len(ARMS), seed=seed, Region=name) for seed, name in enumerate(REGIONS)
    )
    return pd.concat(parts).replace({"cohort": ARMS})


@cache
def named_analysis():
    return kcor.analyze(
        named_counts(), by="Region", reference=ARMS["0"], quiet="20:55", bootstrap=30
    )
