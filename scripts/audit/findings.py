"""findings.csv: the audit's rows, gathered into distinct findings."""

from typing import Any

import pandas as pd

from kcor.core.errors import InputError
from kcor.core.files import write_csv
from scripts.audit.rows import AuditRows
from scripts.audit.verdicts import AGREEING
from scripts.audit.wording import FINDINGS, AuditFinding
from scripts.job import Job

OUTCOMES = ("agrees", "partly", "differs", "needs data")


def outcome(verdicts: pd.Series) -> str:
    if (verdicts == "needs data").any():
        return "needs data"
    agreeing = verdicts.isin(AGREEING)
    return "agrees" if agreeing.all() else "partly" if agreeing.any() else "differs"


def _row(key: str, finding: AuditFinding, table: pd.DataFrame) -> dict[str, Any]:
    rows, result = AuditRows(table), outcome(table.verdict)
    statement, matters = f"Kirsch reports that {finding.claim}.", False
    if result == "needs data":
        ours, why = finding.nearest(rows), "We lack his data for it"
    else:
        reading = finding.read(rows)
        matters = not table.verdict[table.decisive == "yes"].isin(AGREEING).all()
        ours, why = reading.ours, "See its rows of the audit"
        if reading.holds:
            statement = reading.statement
            why = reading.why if matters == reading.matters else why
    return {
        "finding": key,
        "topic": finding.topic,
        "statement": statement,
        "place": finding.place,
        "his_value": finding.his(rows),
        "our_value": ours,
        "outcome": result,
        "matters": "unknown" if result == "needs data" else "yes" if matters else "no",
        "why": why,
        "claims": " ".join(table.claim),
    }


def findings(audit: pd.DataFrame) -> pd.DataFrame:
    """Those in Kirsch's favour come first, and those that need data last."""
    for key in sorted(set(audit.finding.fillna("")) ^ FINDINGS.keys()):
        raise InputError(f"data/published.csv: the finding {key!r} needs both claims and wording")
    rows = [_row(key, one, audit[audit.finding == key]) for key, one in FINDINGS.items()]
    rows.sort(
        key=lambda row: (
            row["outcome"] == "needs data",
            row["matters"] == "yes",
            OUTCOMES.index(row["outcome"]),
        )
    )
    return pd.DataFrame(rows)


def run(job: Job) -> None:
    write_csv(findings(job.table("audit")), job.output)
