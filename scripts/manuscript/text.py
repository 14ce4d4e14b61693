"""Fill the documents from the results. A missing value or a false claim stops the build."""

import re
from collections.abc import Callable
from pathlib import Path

from kcor.core.errors import InputError
from kcor.simulation.scenario import load_scenarios, read_yaml
from scripts.job import Job
from scripts.manuscript.documents import DOCUMENTS, PAPER
from scripts.manuscript.floats import FloatingItems
from scripts.manuscript.numbering import LabelError, Numbering
from scripts.manuscript.provenance import title_block
from scripts.manuscript.roots import roots_of
from scripts.manuscript.sections import CROWDED, Sections, crowded_paragraphs
from scripts.manuscript.sources import ABSTRACT, ValueSources
from scripts.manuscript.typed import place_of, require_nothing_lost, with_own_floats, with_own_notes
from scripts.manuscript.values import NamedValues

ABSTRACT_WORDS = 250
# Each document's abstract and its body.
Texts = dict[str, tuple[str, str]]


def assemble(job: Job, filled: dict[Path, str]) -> tuple[Texts, FloatingItems]:
    """From the filled sections, with everything numbered."""
    numbering, bodies = Numbering(), {}
    for document, (folder, *_) in DOCUMENTS.items():
        own = (
            with_own_floats(text, path)
            for path, text in filled.items()
            if path.parent.name == folder and path.name != ABSTRACT
        )
        bodies[document] = numbering.number(document, "\n\n".join(own))
    floats = FloatingItems(job, numbering)
    abstracts = {path.parent.name: text for path, text in filled.items() if path.name == ABSTRACT}
    texts = {
        name: (
            numbering.resolve(name, abstracts.get(DOCUMENTS[name].folder, "")),
            numbering.resolve(name, floats.insert(name, body)),
        )
        for name, body in bodies.items()
    }
    if unshown := floats.unshown():
        raise InputError(f"no section shows or points to {', '.join(sorted(unshown))}")
    return texts, floats


def _warn(sections: Sections, abstract: str, paper: str) -> None:
    if (words := len(abstract.split())) > ABSTRACT_WORDS:
        print(f"warning: the abstract has {words} words, and is meant to have {ABSTRACT_WORDS}")
    for claim in sections.false_claims:
        print(f"warning: {claim}; a draft's few replicates can do that to a true claim")
    if len(crowded := crowded_paragraphs(paper)) > 1:
        starts = "; ".join(repr(text[:40]) for text in crowded)
        print(f"warning: {len(crowded)} paragraphs hold {CROWDED} or more numbers: {starts}")


def _configuration(job: Job) -> dict[str, object]:
    """All that `make diff` should tell of, if it changes."""
    scenarios = load_scenarios(job.path("scenarios.yaml"))
    return job.params["config"] | {
        "registry": {one["name"]: one["sha256"][:12] for one in job.about()["files"]},
        "scenarios": {name: one.model_dump(mode="json") for name, one in scenarios.items()},
    }


def fill(job: Job) -> None:
    values = NamedValues(roots_of(job), read_yaml(job.path("values.yaml")))
    sections = Sections(values, read_yaml(job.path("claims.yaml")))
    paths = sorted(path for path in job.inputs if path.suffix == ".md")
    for path in paths:
        require_nothing_lost(path)
    try:
        texts, floats = assemble(
            job, {one: with_own_notes(sections.fill(one), one) for one in paths}
        )
    except LabelError as error:
        place = place_of(re.escape(error.label) + r"\b", paths)
        raise InputError(f"{place}: {error}") from None
    if sections.false_claims and not job.params["config"]["draft"]:
        raise InputError("\n".join(sections.false_claims))
    sources = ValueSources(values, sections, job.params["producers"])

    def document(name: str, with_values: Callable[[str], str]) -> str:
        abstract, body = map(with_values, texts[name])
        return f"{title_block(job, name, abstract)}\n{body}"

    for name in texts:
        job.outputs[f"{name}.md"].write_text(document(name, sections.plain), encoding="utf-8")
        job.outputs[f"{name}.sourced"].write_text(document(name, sources.shown), encoding="utf-8")
    _warn(sections, sections.plain(texts[PAPER][0]), document(PAPER, sections.plain))
    job.save(
        sources=sources.table(),
        values=sources.record(part for parts in texts.values() for part in parts),
        floats={
            label: one | {"caption": sections.plain(one["caption"])}
            for label, one in floats.listed.items()
        },
        configuration=_configuration(job),
    )
