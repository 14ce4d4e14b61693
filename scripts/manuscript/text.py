"""Fill both documents from the results. A missing value or a false claim stops the build."""

import json
import re
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from kcor.core.errors import InputError
from kcor.core.settings import Settings
from kcor.method.checks import anchor
from kcor.method.comparison.choices import SKIPS
from kcor.method.fits import goodness, null_rmse
from kcor.simulation.scenario import load_scenarios, read_yaml
from scripts.job import Job, one_row, select
from scripts.manuscript.floats import FloatingItems
from scripts.manuscript.numbering import LabelError, Numbering
from scripts.manuscript.numbers import written
from scripts.manuscript.provenance import build_values, title_block
from scripts.manuscript.registry_values import registry_values
from scripts.manuscript.sections import CROWDED, Sections, crowded_paragraphs, place_of
from scripts.manuscript.study_values import StudyValues
from scripts.manuscript.values import NamedValue, NamedValues
from scripts.studies.noise_free import drift_of_truth

FOLDERS = {"paper": "sections", "supplement": "supplement"}
ABSTRACT = "00-abstract.md"


def _roots(job: Job) -> dict[str, Any]:
    """Where names and expressions start."""
    tables, config = cache(job.table), job.params["config"]
    scenarios = load_scenarios(job.path("scenarios.yaml"))

    def rows(name: str, **values: object) -> pd.DataFrame:
        return select(tables(name), **values)

    def row(name: str, **values: object) -> dict[str, Any]:
        return one_row(tables(name), **values).to_dict()

    def true_drift(name: str) -> float:
        scenario, settings = scenarios[name], Settings.checked(job.params["settings"])
        return drift_of_truth(scenario, settings.changed(**scenario.analysis))

    studies = {
        name.replace("-", "_"): StudyValues(name, tables(f"studies/{name}/summary"))
        for name in config["studies"]
    }
    return studies | {
        "rows": rows,
        "row": row,
        "true_drift": true_drift,
        "his": tables("audit").set_index("claim").published.to_dict(),
        "verdict": tables("audit").set_index("claim").verdict.to_dict(),
        "config": config,
        "settings": job.params["settings"],
        "limits": job.params["settings"]["thresholds"],
        "constants": {
            "min_expected": goodness.MIN_EXPECTED,
            "later_weeks": anchor.LATER_WEEKS,
            "skips": list(SKIPS),
            "nulls": sum(null_rmse.BATCHES),
        },
        "scenario": {name: one.model_dump(mode="json") for name, one in scenarios.items()},
        "registry": registry_values(job),
        "build": build_values(job),
    }


def _check_citations(job: Job, paths: list[Path]) -> None:
    known = set(re.findall(r"@\w+\{([^,]+),", job.path("references.bib").read_text("utf-8")))
    for path in paths:
        cited = re.findall(r"(?<![\\\w])@(\w+)\b(?!:)", path.read_text("utf-8"))
        for key in sorted(set(cited) - known):
            raise InputError(f"{place_of(rf'@{key}', [path])}: references.bib has no entry {key}")


def assemble(job: Job, filled: dict[Path, str]) -> dict[str, str]:
    """Each document's Markdown, from the filled sections."""
    numbering, texts = Numbering(), {}
    for document, folder in FOLDERS.items():
        own = (
            text
            for path, text in filled.items()
            if path.parent.name == folder and path.name != ABSTRACT
        )
        texts[document] = numbering.number(document, "\n\n".join(own))
    floats = FloatingItems(job, numbering)
    texts = {name: numbering.resolve(name, floats.insert(text)) for name, text in texts.items()}
    if unshown := floats.unshown():
        raise InputError(f"no section shows {', '.join(sorted(unshown))}")
    abstracts = {path.parent.name: text for path, text in filled.items() if path.name == ABSTRACT}
    return {
        name: f"{title_block(job, name, abstracts.get(FOLDERS[name], ''))}\n{text}"
        for name, text in texts.items()
    }


def fill(job: Job) -> None:
    values = NamedValues(_roots(job), read_yaml(job.path("values.yaml")))
    sections = Sections(values, read_yaml(job.path("claims.yaml")))
    paths = sorted(path for path in job.inputs if path.suffix == ".md")
    _check_citations(job, paths)
    try:
        documents = assemble(job, {path: sections.fill(path) for path in paths})
    except LabelError as error:
        place = place_of(re.escape(error.label) + r"\b", paths)
        raise InputError(f"{place}: {error}") from None
    if sections.false_claims and not job.params["config"]["draft"]:
        raise InputError("\n".join(sections.false_claims))
    for claim in sections.false_claims:  # A draft's noise can contradict a true claim.
        print(f"warning: {claim}")
    if len(crowded := crowded_paragraphs(documents["paper"])) > 1:
        starts = "; ".join(repr(text[:40]) for text in crowded)
        print(f"warning: {len(crowded)} paragraphs hold {CROWDED} or more numbers: {starts}")
    for name, text in documents.items():
        job.outputs[f"{name}.md"].write_text(text, encoding="utf-8")
    conditions = {
        name: NamedValue(written(one), one, None) for name, one in sections.conditions.items()
    }
    used = {name: value._asdict() for name, value in sorted((values.used | conditions).items())}
    job.outputs["values.json"].write_text(json.dumps(used, indent=1), encoding="utf-8")
