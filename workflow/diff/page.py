"""Gather all that differs, and write the page."""

from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from kcor.core.files import replacing
from workflow.diff.figures import FigureChange, compare_figures
from workflow.diff.numbers import ROUNDING, Change, changed_values
from workflow.diff.results import Results, paired
from workflow.diff.tables import TableChanges, compare_tables
from workflow.diff.words import Passage, changed_passages

TEMPLATE = Path(__file__).with_name("diff.html.j2")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


@dataclass(frozen=True)
class BuildChanges:
    old: Results
    new: Results
    tables: list[TableChanges]
    # None unless both builds name the values in their texts.
    values: list[Change] | None
    # None unless both have their texts.
    passages: list[Passage] | None
    figures: list[FigureChange]

    def summary(self) -> dict[str, str]:
        """A line for each section of the page."""

        def moved(changes: list[Change], noun: str) -> str:
            beyond = sum(change.is_beyond_error for change in changes)
            rest = f", {beyond:,} by more than the Monte Carlo error" if changes else ""
            return f"{counted(len(changes), noun)} changed{rest}"

        cells = [cell for table in self.tables for cell in table.cells]
        verdicts = sum(len(table.verdicts) for table in self.tables)
        reshaped = sum(bool(table.notes) for table in self.tables)
        return {
            "Verdicts": f"{counted(verdicts, 'verdict')} changed",
            "Numbers in the text": (
                "not compared, as one build does not name them"
                if self.values is None
                else moved(self.values, "value")
            ),
            "Words": (
                "not compared, as one build has no manuscript/"
                if self.passages is None
                else f"{counted(len(self.passages), 'paragraph')} changed"
            ),
            "Tables": moved(cells, "cell")
            + f"; {counted(reshaped, 'table')} gained or lost rows or columns" * bool(reshaped),
            "Figures": f"{counted(len(self.figures), 'figure')} changed",
        }


def compare(old: Results, new: Results) -> BuildChanges:
    tables = [compare_tables(*files) for files in paired(old, new, "tables/*.csv")]
    figures = [compare_figures(*files) for files in paired(old, new, "figures/*.png")]
    was, now = (side.files("manuscript/values.json").get("values") for side in (old, new))
    before, after = (sorted(side.files("manuscript/*.md").values()) for side in (old, new))
    return BuildChanges(
        old,
        new,
        tables=[table for table in tables if table.cells or table.verdicts or table.notes],
        values=changed_values(was, now) if was and now else None,
        passages=changed_passages(before, after) if before and after else None,
        figures=[figure for figure in figures if figure],
    )


def write_page(differences: BuildChanges, notes: list[str], path: Path) -> None:
    jinja = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    page = jinja.from_string(TEMPLATE.read_text(encoding="utf-8")).render(
        vars(differences),
        summary=differences.summary(),
        notes=notes,
        rounding=ROUNDING,
        counted=counted,
    )
    with replacing(path) as (scratch,):
        scratch.write_text(page, encoding="utf-8")
