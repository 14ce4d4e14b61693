"""The LaTeX source for a journal, with each figure and table under the number that it has there."""

import re
import zipfile
from pathlib import Path

from scripts.job import Job
from scripts.manuscript.documents import file_of
from scripts.manuscript.formats import converted, own_drawings
from scripts.manuscript.sources import as_read
from scripts.manuscript.typesetter import redrawn

README = """# The paper as LaTeX

Run `pdflatex paper.tex` twice, and the same for `replication.tex` and `supplement.tex`.

The references are already formatted, so BibTeX is not needed; `references.bib` has their entries.
A reference within a document is a `\\ref`. One to another document is plain text.
The tables are set in the `.tex` files, and `tables/` has their numbers at full precision.

| File | In the documents | In the project's results/ | Caption |
|---|---|---|---|
"""
CAPTION_LETTERS = 70


def _own_pictures(job: Job, tex: bytes) -> dict[str, bytes]:
    named = re.findall(r"\\includegraphics(?:\[(?s:.*?)\])?\{(manuscript/.*?)\}", tex.decode())
    drawings = {f"{path.as_posix()}.pdf": path for path in own_drawings(job)}
    return {
        name: redrawn(drawings[name], "pdf") if name in drawings else Path(name).read_bytes()
        for name in named
    }


def run(job: Job) -> None:
    members, readme = {}, README
    for document in (path.stem for path in job.inputs if path.suffix == ".md"):
        members[f"{document}.tex"] = tex = converted(job, document, "latex")
        members |= _own_pictures(job, tex)
    for one in job.about("floats").values():
        if artifact := one["artifact"]:
            ours = file_of(artifact)
            name = Path(ours).with_stem(one["stem"]).as_posix()
            members[name] = job.path(ours).read_bytes()
            caption = as_read(one["caption"])[:CAPTION_LETTERS].replace("|", " ")
            shown = f"{one['word']} {one['number']}".strip() or "Not printed"
            readme += f"| {name} | {shown} | {ours} | {caption}… |\n"
    members["references.bib"] = job.path("references.bib").read_bytes()
    members["README.md"] = readme.encode()
    with zipfile.ZipFile(job.output, "w") as archive:
        for name, content in members.items():
            member = zipfile.ZipInfo(name)  # Dated 1980, so that equal bundles are equal files.
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
