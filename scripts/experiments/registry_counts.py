from typing import Any

import pandas as pd

from kcor.analysis.plan.uptake import levelled_off
from kcor.core.columns import BIRTH, value_columns
from kcor.core.errors import InputError
from kcor.core.messages import for_command
from kcor.core.steps import step_of
from kcor.readers import formats
from kcor.readers.inputs import Read, find_tables, read_with_rollout
from kcor.readers.layouts.layout import RecordLayout
from kcor.readers.layouts.rollout import ROLLOUT
from kcor.readers.options import ReadOptions
from kcor.readers.uptake import read_uptake
from scripts.czech import COVID_IN_COUNTS, COVID_IN_RECORDS
from scripts.job import Job

SEX = "Sex"


def _options(job: Job) -> ReadOptions:
    """Counts bring their own enrollments; records get the paper's, with the filters that apply.

    Durations have one start, which `reading` may date.
    """
    params: dict[str, Any] = job.params
    options = ReadOptions.checked(params["reading"])
    tables, added = find_tables(job.inputs, options, []), dict[str, Any]()
    tables = [(table, layout) for table, layout in tables if layout is not ROLLOUT]
    is_nzip = all(layout is formats.NZIP for _, layout in tables)
    cause = COVID_IN_RECORDS if is_nzip and params["cause"] == COVID_IN_COUNTS else params["cause"]
    has_cause = all(
        "cause" in layout.options and table.find(cause) is not None for table, layout in tables
    )
    if has_cause and not (options.cause or options.outcome):
        added["cause"] = cause
    records = [(table, layout) for table, layout in tables if isinstance(layout, RecordLayout)]
    if not records:
        return ReadOptions.checked(params["reading"] | added)
    layouts = {layout for _, layout in records}
    if all(SEX in layout.locate(table, options).strata for table, layout in records):
        added["by"] = [SEX]
    if not options.time_column:
        added["enrollment"] = params["enrollments"]
    if options.birth_column or not options.named_columns:
        added["born"] = options.born or params["born"]
    if layouts & {formats.NZIP, formats.CZECH_DATES}:
        added["products"] = options.products or params["products"]
    return ReadOptions.checked(params["reading"] | added)


def _at_own_enrollments(job: Job, options: ReadOptions) -> Read | None:
    """Dated records, enrolled where uptake has levelled off, as `kcor plan` would."""
    uptake = read_uptake(job.inputs, options) if options.enrollment else None
    if uptake is None or not (weeks := levelled_off(uptake)):
        return None
    return read_with_rollout(job.inputs, ReadOptions.checked(options.given | {"enrollment": weeks}))


def _read(job: Job) -> tuple[Read, bool]:
    """Also whether uptake chose the enrollments."""
    options = _options(job)
    try:
        read = read_with_rollout(job.inputs, options)
    except InputError:  # Such as enrollments after the records end. Any other is raised again.
        if (own := _at_own_enrollments(job, options)) is None:
            raise
        return own, True
    if read.counts.groupby("enrollment").cohort.nunique().max() > 1:
        return read, False
    own = _at_own_enrollments(job, options)
    return (read, False) if own is None else (own, True)


def _by_birth_and_sex(counts: pd.DataFrame) -> pd.DataFrame:
    keys = [name for name in ("enrollment", "cohort", BIRTH, SEX, "t") if name in counts]
    return counts.groupby(keys, as_index=False)[value_columns(counts)].sum()


def run(job: Job) -> None:
    ((counts, source, rollout), by_uptake), synthetic = _read(job), job.params["synthetic"]
    for warning in source["warnings"]:
        print(f"warning: {for_command(warning)}")
    if (step := step_of(counts)) != "week":
        raise InputError(f"the paper needs weekly counts, and the registry's are by the {step}")
    job.save(
        counts=_by_birth_and_sex(counts) if "events" in counts else counts,
        rollout=pd.DataFrame() if rollout is None else _by_birth_and_sex(rollout),
    )
    described: dict[str, object] = {
        "files": source["files"],
        "formats": source["formats"],
        "account": source["account"],
    }
    if not formats.COUNT_FORMATS.isdisjoint(source["formats"]):
        described["account"] = {}  # The manuscript tells records by their account.
    # A cause that the configuration asked for keeps its configured name, whatever its column.
    cause = source.get("cause") and (job.params["reading"].get("cause") or job.params["cause"])
    described |= {"cause": cause, "by_uptake": by_uptake}
    enrollments = sorted(counts.enrollment.unique())
    job.save(
        source=described
        | {"synthetic": synthetic, "czech": job.params["czech"], "enrollments": enrollments}
    )
