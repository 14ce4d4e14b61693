"""What a build on the Czech data says of itself: is the file whole, and did Table C.3 come out?"""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from scripts import czech
from scripts.audit.verdicts import AGREEING
from scripts.job import Job

REPEATS = "repeat infection"


def _rows(about: dict[str, Any]) -> Iterator[str]:
    if about["formats"] != [czech.FORMAT]:
        return
    fates = next(iter(about["account"].values()))
    found = fates["rows read"], fates["rows read"] - fates[REPEATS]
    counts = "{:,} rows, and {:,} without reinfections"
    if found == czech.ROWS:
        yield f"check: The file has {counts.format(*found)}, as it should."
    else:
        yield (
            f"warning: The file has {counts.format(*found)}. The one that Kirsch analysed has "
            f"{counts.format(*czech.ROWS)}."
        )


def _table_c3(audit: pd.DataFrame) -> str:
    verdicts = audit.verdict[audit.claim.str.startswith("tableC3/")]
    rebuilt, table = verdicts.isin([*AGREEING, "recipe only"]).sum(), "Kirsch's Table C.3"
    if rebuilt == len(verdicts):
        return f"check: {table} came out: all {rebuilt} values, to the printed digit."
    return (
        f"warning: {table} did not come out: {rebuilt} of its {len(verdicts)} values match. "
        "The rows tableC3 of tables/audit.csv set his beside ours."
    )


def run(job: Job) -> None:
    about = job.about()
    lines = [*_rows(about), *([_table_c3(job.table("audit"))] if about["czech"] else [])]
    job.output.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
