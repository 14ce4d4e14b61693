"""The printed summary as HTML, for a notebook."""

from collections.abc import Callable

from kcor.analysis.result import Result
from kcor.report.pages.templates import render
from kcor.report.words.summary import summary_parts


def summary_html(result: Result, *more_notes: str, reword: Callable[[str], str] = str) -> str:
    """`reword` can turn the flags that the notes name into keywords."""
    parts = [part._replace(notes=[*map(reword, part.notes)]) for part in summary_parts(result)]
    return render("summary.html.j2", parts=parts, more_notes=more_notes)
