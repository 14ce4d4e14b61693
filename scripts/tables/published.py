"""Kirsch's values, to stand beside ours."""

from collections.abc import Iterable

import pandas as pd

from scripts.job import Job


def published_words(job: Job, claims: Iterable[str]) -> list[str]:
    """As he prints them. NaN where he gives nothing, or where his registry is not this build's."""
    values = job.table("published").set_index("claim").published
    if any(path.name == "about.json" for path in job.inputs) and not job.about()["czech"]:
        values = values.iloc[:0]
    return values.reindex(list(claims)).tolist()


def published(job: Job, claims: Iterable[str]) -> list[float]:
    return pd.to_numeric(pd.Series(published_words(job, claims)), errors="coerce").tolist()
