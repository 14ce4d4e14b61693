"""The printed summary as HTML, for a notebook."""

from kcor.analysis.result.whole import Result
from kcor.core.messages import for_python
from kcor.report.pages.templates import render
from kcor.report.words.summary import summary_parts


def summary_html(result: Result, *more_notes: str) -> str:
    return render("summary.html.j2", for_python, parts=summary_parts(result), more_notes=more_notes)
