"""audit.csv: one row for each row of data/published.csv."""

import json

import pandas as pd

from kcor.core.errors import InputError
from kcor.core.files import write_csv
from scripts.audit import diagnostics, registry, simulated_tables, simulated_text
from scripts.audit.verdicts import Measured, Value, verdict
from scripts.job import Job

UNMEASURED = Measured(None, fact="Needs the registry that Kirsch analysed.")


def _shown(value: Value) -> float | str | None:
    return ("yes" if value else "no") if isinstance(value, bool) else value


def audit(published: pd.DataFrame, measurements: dict[str, Measured]) -> pd.DataFrame:
    rows = []
    for claim in published.itertuples():
        if claim.claim not in measurements and not claim.claim.startswith(registry.CLAIMS):
            raise InputError(f"data/published.csv: nothing measures the claim {claim.claim}")
        measured = measurements.get(claim.claim, UNMEASURED)
        tolerance = "" if pd.isna(claim.tolerance) else str(claim.tolerance)
        details = {name: float(value) for name, value in measured.details.items()}
        rows.append(
            {
                "claim": claim.claim,
                "published": claim.published,
                "as_described": _shown(measured.described),
                "as_computed": _shown(measured.recipe),
                "verdict": verdict(claim.published, tolerance, measured),
                "note": f"{claim.note} {measured.fact}".strip(),
                "place": claim.place,
                "statement": claim.statement,
                "sampling_error": None if measured.described is None else measured.error,
                "our_clock": _shown(measured.our_clock),
                "strict_gate": _shown(measured.strict),
                "finding": claim.finding,
                "decisive": claim.decisive,
                "details": json.dumps(details),
                "nearest": details.get("nearest"),
            }
        )
    return pd.DataFrame(rows)


def run(job: Job) -> None:
    groups = (simulated_tables, simulated_text, diagnostics, registry)
    measurements = {claim: one for group in groups for claim, one in group.measure(job)}
    write_csv(audit(job.table("published"), measurements), job.output)
