"""Gather all that differs, and write the page."""

from dataclasses import dataclass
from pathlib import Path
from textwrap import fill

from jinja2 import Environment, StrictUndefined

from kcor.core.files import replacing
from workflow.diff.figures import FigureChange, compare_figures
from workflow.diff.numbers import ROUNDING, Change, changed_keys, changed_values, moved
from workflow.diff.results import Results, paired
from workflow.diff.tables import TableChanges, compare_tables
from workflow.diff.words import Passage, Statement, changed_passages, changed_statements

TEMPLATE = Path(__file__).with_name("diff.html.j2")
LEADING = {"abstract": "Abstract", "paper": "Main text"}
MOST_SHOWN = 5


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


@dataclass(frozen=True)
class BuildChanges:
    old: Results
    new: Results
    # None unless both builds record their configurations.
    keys: list[Change] | None
    tables: list[TableChanges]
    # None unless both builds name the values in their texts.
    values: list[Change] | None
    # None unless both have their texts.
    passages: list[Passage] | None
    statements: list[Statement]
    figures: list[FigureChange]

    @property
    def leading(self) -> dict[str, dict[str, list[Change]]]:
        """For the abstract and the main text: each sentence in which a printed value moved."""
        parts: dict[str, dict[str, list[Change]]] = {title: {} for title in LEADING.values()}
        for change in sorted(self.values or (), key=lambda one: one.use.order):
            if change.use.part in LEADING and change.before != change.after:
                parts[LEADING[change.use.part]].setdefault(change.use.sentence, []).append(change)
        return parts

    def lines(self) -> list[str]:
        """For a terminal, which has room for the first few keys and sentences."""
        details = {
            "Configuration": [
                f"{one.name}: {one.before or 'unset'} → {one.after or 'unset'}"
                for one in self.keys or ()
            ],
            **{
                title: [
                    f"{'; '.join(f'{one.before} → {one.after}' for one in changes)}, in: {sentence}"
                    for sentence, changes in sentences.items()
                ]
                for title, sentences in self.leading.items()
            },
            "Statements": [
                f"{one.change} ({one.place}): {one.sentence}" for one in self.statements
            ],
        }
        lines = []
        for title, line in self.summary().items():
            found = details.get(title, [])
            shown = found[:MOST_SHOWN] + [f"and {len(found) - MOST_SHOWN} more"] * (
                len(found) > MOST_SHOWN
            )
            lines.append(f"  {title}: {line}")
            lines += [
                fill(one, 100, initial_indent=" " * 4, subsequent_indent=" " * 6) for one in shown
            ]
        return lines

    def summary(self) -> dict[str, str]:
        """A line for each section of the page."""

        cells = [cell for table in self.tables for cell in table.cells]
        verdicts = sum(len(table.verdicts) for table in self.tables)
        reshaped = sum(bool(table.notes) for table in self.tables)
        unnamed = "not compared, as one build does not name its values"
        return {
            "Configuration": (
                "not compared, as one build does not record it"
                if self.keys is None
                else f"{counted(len(self.keys), 'key')} changed"
            ),
            **{
                title: unnamed
                if self.values is None
                else f"numbers moved in {counted(len(sentences), 'sentence')}"
                for title, sentences in self.leading.items()
            },
            "Statements": (
                "not compared"
                if self.passages is None
                else f"{counted(len(self.statements), 'sentence')} came or went"
            ),
            "Verdicts": f"{counted(verdicts, 'verdict')} changed",
            "Numbers in the text": (
                unnamed
                if self.values is None
                else f"{counted(len(self.values), 'value')} changed{moved(self.values)}"
            ),
            "Words": (
                "not compared, as one build has no manuscript/"
                if self.passages is None
                else f"{counted(len(self.passages), 'paragraph')} changed"
            ),
            "Tables": f"{counted(len(cells), 'cell')} changed{moved(cells)}"
            + f"; {counted(reshaped, 'table')} gained or lost rows or columns" * bool(reshaped),
            "Figures": f"{counted(len(self.figures), 'figure')} changed",
        }


def compare(old: Results, new: Results) -> BuildChanges:
    tables = [compare_tables(*files) for files in paired(old, new, "tables/*.csv")]
    figures = [compare_figures(*files) for files in paired(old, new, "figures/*.png")]
    was, now = (side.files("manuscript/values.json").get("values") for side in (old, new))
    before, after = (sorted(side.files("manuscript/*.md").values()) for side in (old, new))
    given = [
        side.files("manuscript/configuration.json").get("configuration") for side in (old, new)
    ]
    return BuildChanges(
        old,
        new,
        keys=changed_keys(given[0], given[1]) if given[0] and given[1] else None,
        tables=[table for table in tables if table.cells or table.verdicts or table.notes],
        values=changed_values(was, now) if was and now else None,
        passages=changed_passages(before, after) if before and after else None,
        statements=changed_statements(before, after) if before and after else [],
        figures=[figure for figure in figures if figure],
    )


def write_page(differences: BuildChanges, notes: list[str], path: Path) -> None:
    jinja = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    page = jinja.from_string(TEMPLATE.read_text(encoding="utf-8")).render(
        vars(differences),
        summary=differences.summary(),
        leading=differences.leading,
        moved=moved,
        notes=notes,
        rounding=ROUNDING,
        counted=counted,
    )
    with replacing(path) as (scratch,):
        scratch.write_text(page, encoding="utf-8")
