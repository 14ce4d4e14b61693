"""Typeset the filled text. Each format has a pandoc defaults file in manuscript/formats/."""

import os
import subprocess
import tempfile
import zipfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path

import pypandoc
import typst

from kcor.core.errors import InputError
from scripts.job import Job
from scripts.manuscript.reuse import reused
from scripts.manuscript.word import write_reference

# The pinned one, even where the system has a newer.
PANDOC = Path(pypandoc.__file__).parent / "files" / "pandoc"


def pandoc(*arguments: str | Path, timestamp: int = 0) -> bytes:
    environment = os.environ | {"SOURCE_DATE_EPOCH": str(timestamp)}
    result = subprocess.run([PANDOC, *arguments], capture_output=True, env=environment)
    if result.returncode:
        raise InputError(f"pandoc: {result.stderr.decode().strip()}")
    return result.stdout


def convert(source: Path, name: str, *more: str | Path, timestamp: int = 0) -> bytes:
    defaults = [f"--defaults=manuscript/formats/{one}.yaml" for one in ("common", name)]
    resources = f"--resource-path=.{os.pathsep}{source.parents[1]}"
    return pandoc(source, *defaults, resources, *more, "--output=-", timestamp=timestamp)


def _converted(job: Job, document: str, name: str, *more: str) -> bytes:
    style = [f"--csl={job.params['csl']}"] if job.params["csl"] else []
    source = job.path(f"{document}.md")
    return convert(source, name, *style, *more, timestamp=job.params["timestamp"])


def _write_each(job: Job, typeset: Callable[[str], bytes]) -> None:
    with ThreadPoolExecutor() as threads:
        documents = threads.map(lambda name: reused(job, name, typeset), job.outputs)
        for path, content in zip(job.outputs.values(), documents, strict=True):
            path.write_bytes(content)


def pdf(job: Job) -> None:
    def typeset(document: str) -> bytes:
        try:
            return typst.compile(  # type: ignore[type-var]  # Its stub ties root to the input.
                _converted(job, document, "typst"),
                root=job.path("paper.md").parents[1],
                ignore_system_fonts=True,
                timestamp=datetime.fromtimestamp(job.params["timestamp"], UTC),
            )
        except typst.TypstError as error:
            raise InputError(f"typst: {error}") from None

    _write_each(job, typeset)


def html(job: Job) -> None:
    _write_each(job, lambda document: _converted(job, document, "html"))


def docx(job: Job) -> None:
    with tempfile.TemporaryDirectory() as folder:
        if not (reference := job.params["word_reference"]):
            reference = Path(folder) / "reference.docx"
            write_reference(pandoc("--print-default-data-file=reference.docx"), reference)
        option = f"--reference-doc={reference}"
        _write_each(job, lambda document: _converted(job, document, "docx", option))


def bundle(job: Job) -> None:
    """References are already formatted, so running `pdflatex` twice is a document's whole build."""
    documents = [path.stem for path in job.inputs if path.suffix == ".md"]
    members = {f"{document}.tex": _converted(job, document, "latex") for document in documents}
    for path in job.inputs:
        if path.suffix in (".pdf", ".csv"):
            members[f"{path.parent.name}/{path.name}"] = path.read_bytes()
    members["references.bib"] = job.path("references.bib").read_bytes()
    with zipfile.ZipFile(job.output, "w") as archive:
        for name, content in members.items():
            member = zipfile.ZipInfo(name)  # Dated 1980, so that equal bundles are equal files.
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
