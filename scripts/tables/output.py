from collections.abc import Callable
from functools import wraps

import pandas as pd

from kcor.core.files import write_csv
from scripts.job import Job, Missing


def paper_table(build: Callable[[Job], pd.DataFrame]) -> Callable[[Job], None]:
    """Save the table. One from the registry says if it is synthetic, or what is missing."""

    @wraps(build)
    def run(job: Job) -> None:
        try:
            table = build(job)
        except Missing as lack:
            table = pd.DataFrame({"missing": [str(lack)]})
        if any(path.name == "about.json" for path in job.inputs) and job.about()["synthetic"]:
            table = table.assign(registry="synthetic")
        write_csv(table, job.output)

    return run
