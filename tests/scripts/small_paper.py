"""A paper of a few lines, in a project of its own, with the real filters and templates."""

import json
import re
import shutil
import zipfile
from html import unescape
from pathlib import Path

from pypdf import PdfReader

from scripts.job import Job, read_table
from scripts.manuscript import bundle, formats, text
from scripts.manuscript.documents import DOCUMENTS
from scripts.manuscript.lookup import Tables
from scripts.manuscript.origins import Keyed, Origin
from tests.support import ROOT

CONTROLS = "results/estimates/controls.csv"
FILLED = [
    *(f"{name}.{kind}" for name in DOCUMENTS for kind in ("md", "sourced")),
    *("values.json", "sources.csv", "floats.json", "configuration.json"),
]
FILES = {
    "requirements.lock": "",
    "config/scenarios.yaml": (ROOT / "config/scenarios.yaml").read_text(),
    "manuscript/values.yaml": "gap: [controls.sex.mean - controls.age.mean, .2f]",
    "manuscript/claims.yaml": "{}",
    "manuscript/layouts.yaml": "{}",
    "manuscript/sections/10-first.md": "# First {#sec:first}\n\nWords.\n",
    "manuscript/sections/20-second.md": "# Second\n\nWords.\n",
    "manuscript/supplement/10-more.md": "# More {#sec:more}\n\nWords.\n",
    "results/estimates/about.json": json.dumps({"synthetic": False, "files": []}),
    CONTROLS: "family,mean\nage,0.9812\nsex,1.25\n",
}
PARAMS = {
    "config": {"draft": False, "seed": 7, "manuscript": {"title": "Title", "authors": []}},
    "sources": {},
    "results": "results",
    "variant": "",
    "producers": {CONTROLS: ["registry_controls", "experiments.controls.run"]},
    "timestamp": 0,
    "commit": None,
    "paper_edited": False,
    "csl": None,
    "word_reference": None,
}


def small_roots(job):
    config = Keyed(job.params["config"], lambda key: Origin("config/config.yaml", key))
    return {
        "controls": Tables(job).lookup("controls", "family"),
        "config": config,
        "bare": {"n": 1},
    }


class SmallPaper:
    """The working folder must be empty."""

    def __init__(self):
        for name in ("filters", "formats", "templates"):
            shutil.copytree(ROOT / "manuscript" / name, f"manuscript/{name}")
        shutil.copy(ROOT / "manuscript/references.bib", "manuscript")
        for name, content in FILES.items():
            self.add(name, content)
        Path("results/manuscript").mkdir()
        self.params = dict(PARAMS)

    def add(self, name, content):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        with Path(name).open("a", encoding="utf-8") as file:
            file.write(content)

    def write(self, words, section="sections/20-second.md"):
        """They start on the section's fifth line."""
        self.add(f"manuscript/{section}", f"\n{words}\n")

    def _job(self, inputs, outputs):
        return Job(self.params, inputs, {Path(one).name: Path(one) for one in outputs})

    def fill(self):
        folders = ("config", "manuscript", "results/estimates", "results/tables")
        inputs = [path for one in folders for path in Path(one).rglob("*.*")]
        text.fill(self._job(inputs, [f"results/manuscript/{name}" for name in FILLED]))

    def typeset(self, kind, document="paper"):
        self.fill()
        texts = Path("results/manuscript").glob("*.sourced" if kind == "html" else "*.md")
        others = [*Path("manuscript").rglob("*.*"), *Path("results").glob("[ft]*/*")]
        inputs = [*texts, Path("results/manuscript/floats.json")]
        inputs += [path for path in others if path.suffix != ".md"]
        script = bundle.run if kind == "zip" else getattr(formats, kind)
        script(job := self._job(inputs, [f"results/{document}.{kind}"]))
        return job

    def words(self, kind, document="paper"):
        """What a reader sees in that format, on one line."""
        job = self.typeset(kind, document)
        if kind == "pdf":
            seen = " ".join(page.extract_text() for page in PdfReader(job.output).pages)
        elif kind == "docx":
            with zipfile.ZipFile(job.output) as word:
                parts = (
                    word.read(f"word/{name}.xml").decode() for name in ("document", "footnotes")
                )
                seen = unescape(re.sub(r"<.*?>", "", "".join(parts).replace("</w:p>", " ")))
        else:
            seen = unescape(re.sub(r"(?s)<style.*?</style>|<.*?>", "", job.output.read_text()))
        return " ".join(seen.split())

    def sources(self):
        self.fill()
        return read_table(Path("results/manuscript/sources.csv"))
