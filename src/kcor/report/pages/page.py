"""Fill the report's template."""

import base64
import io

import pandas as pd

from kcor.analysis.result.place import Role
from kcor.analysis.result.whole import Result
from kcor.core.files import write_csv
from kcor.core.messages import for_command
from kcor.core.provenance import Record
from kcor.report.pages.content import page_data
from kcor.report.pages.font import font_licence
from kcor.report.pages.scripts import asset, page_scripts, plotly_licence, security_policy
from kcor.report.pages.templates import render
from kcor.report.pages.word_file import word_document
from kcor.report.words import finding, reading, supplement, tables
from kcor.report.words.checks import controls_words, deciding
from kcor.report.words.methods import Methods, methods, plan_words
from kcor.report.words.phrases import MISSING
from kcor.report.words.times import Times

WORD = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"


def _setting(value: object) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{name} {_setting(one)}" for name, one in value.items()) or MISSING
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value)) or MISSING
    return MISSING if value is None else str(value)


def _downloads(cells: pd.DataFrame, notes: list[str], method: Methods) -> dict[str, str]:
    """Addresses that hold the files themselves, so that saving needs no script."""
    caption = "Table. Cohorts compared by KCOR, allowing for the early loss of the frailest"
    sections = {"Methods": [for_command(method.paragraph)], "References": method.references}
    text = io.StringIO()
    write_csv(cells, text)
    files = {
        "docx": (WORD, word_document(caption, cells, notes, sections)),
        "csv": ("text/csv", text.getvalue().encode("utf-8-sig")),  # Excel needs the mark.
    }
    return {
        suffix: f"data:{kind};base64,{base64.b64encode(content).decode()}"
        for suffix, (kind, content) in files.items()
    }


def render_report(result: Result, record: Record) -> str:
    times, scripts = Times.of(result), page_scripts()
    cells, notes = tables.results_table(result), tables.table_notes(result)
    method = methods(result, record)
    given = {name: value for name, value in record["reading"].items() if value not in (None, [])}
    settings = {"format": record["formats"]} | given | record["settings"]
    return render(
        "report.html.j2",
        introduction=reading.introduction(result),
        cohorts=reading.cohort_table(result),
        reading=reading.reading_notes(result),
        finding=finding.leading_finding(result),
        risks=supplement.risk_words(result.lead, with_risks=True),
        rejoined=supplement.rejoined_words(result),
        rejoined_table=tables.text_table(supplement.rejoined_rows(result)),
        rejoining=supplement.REJOINING,
        has_rollout=bool(result.rollouts),
        no_rollout=supplement.rollout_absence(result),
        scales=tables.scales_note(result),
        what_to_quote=finding.what_to_quote(result),
        controls=controls_words(result),
        deciding=deciding(result),
        plan=plan_words(record, times),
        leading=cells,
        notes=notes,
        downloads=_downloads(cells, notes, method),
        methods=method,
        results=tables.complete_table(result),
        has_mixed=bool(result.with_role(Role.MIXED)),
        steps=times.steps,
        record=record,
        settings={name: _setting(value) for name, value in settings.items()},
        data=page_data(result),
        style=asset("report.css"),
        scripts=scripts,
        policy=security_policy(scripts),
        licence=plotly_licence(),
        font_licence=font_licence(),
    )
