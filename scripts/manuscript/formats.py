"""Typeset the filled text. Each format has a pandoc defaults file in manuscript/formats/."""

import os
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from scripts.job import Job
from scripts.manuscript.pandoc import pandoc
from scripts.manuscript.reuse import reused, source_of
from scripts.manuscript.typed import FOLDER
from scripts.manuscript.typesetter import as_pdf, redrawn
from scripts.manuscript.word import write_reference


def converted(job: Job, document: str, name: str, *more: str) -> bytes:
    source = source_of(job, document)
    results = source.parents[1].resolve()
    return pandoc(
        source,
        *(f"--defaults=manuscript/formats/{one}.yaml" for one in ("common", name)),
        *([f"--csl={job.params['csl']}"] if job.params["csl"] else []),
        f"--resource-path=.{os.pathsep}{source.parents[1]}",
        f"--metadata=results:{results}",
        *more,
        "--output=-",
        timestamp=job.params["timestamp"],
    )


def own_drawings(job: Job) -> list[Path]:
    return [
        one for one in job.inputs if one.suffix.lower() == ".svg" and one.is_relative_to(FOLDER)
    ]


def _write_each(job: Job, typeset: Callable[[str], bytes]) -> None:
    with ThreadPoolExecutor() as threads:
        documents = threads.map(lambda name: reused(job, name, typeset), job.outputs)
        for path, content in zip(job.outputs.values(), documents, strict=True):
            path.write_bytes(content)


def pdf(job: Job) -> None:
    _write_each(job, lambda name: as_pdf(converted(job, name, "typst"), job.params["timestamp"]))


def html(job: Job) -> None:
    _write_each(job, lambda name: converted(job, name, "html"))


def docx(job: Job) -> None:
    with tempfile.TemporaryDirectory() as folder:
        if not (reference := job.params["word_reference"]):
            reference = Path(folder) / "reference.docx"
            write_reference(pandoc("--print-default-data-file=reference.docx"), reference)
        for drawing in own_drawings(job):
            (picture := Path(folder, f"{drawing}.png")).parent.mkdir(parents=True, exist_ok=True)
            picture.write_bytes(redrawn(drawing, "png"))
        options = f"--reference-doc={reference}", f"--resource-path={folder}"
        _write_each(job, lambda name: converted(job, name, "docx", *options))
