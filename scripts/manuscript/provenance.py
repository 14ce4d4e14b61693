"""What a build was made from: its title block, and the values named `build`."""

import json
import platform
from datetime import UTC, datetime
from importlib.metadata import version

from scripts import czech
from scripts.job import Job
from scripts.manuscript.documents import DOCUMENTS, PAPER
from scripts.manuscript.numbers import Markdown, escaped, written
from scripts.manuscript.origins import Keyed, Origin

PACKAGES = (
    *("kcor", "numpy", "scipy", "pandas", "polars", "matplotlib"),
    *("snakemake", "pypandoc-binary", "typst"),
)


def title_block(job: Job, document: str, abstract: str) -> str:
    config = job.params["config"]
    authors = [", ".join(filter(None, one.values())) for one in config["manuscript"]["authors"]]
    variant = job.params["variant"]
    notices = {
        f"A variant, with the settings of {escaped(variant)}.": variant,
        "Draft with few replicates: do not quote its numbers.": config["draft"],
        "Built on a synthetic registry, not on real data. For the real paper, run `make data && "
        "make paper`.": job.about()["synthetic"],
    }
    committed = datetime.fromtimestamp(job.params["timestamp"], UTC)
    edits = ", with uncommitted edits" * (job.params["paper_edited"] and document == PAPER)
    metadata = {
        "title": DOCUMENTS[document].title.format(escaped(config["manuscript"]["title"])),
        "subtitle": " ".join(text for text, applies in notices.items() if applies),
        "author": list(map(escaped, authors)) or ["The kcor project"],
        "date": f"{committed.date()}{edits}" if job.params["commit"] else "",
        "draft": config["draft"],
        document: True,
        "prefix": DOCUMENTS[document].prefix,
        "abstract": abstract,
    }
    return f"---\n{json.dumps(metadata, ensure_ascii=False)}\n---\n"


def _input(file: dict[str, str]) -> str:
    is_other = file["name"] == czech.FILE_NAME and file["sha256"] != czech.RECORDS_SHA256
    note = " (not the hash that another project recorded for this file)" * is_other
    return f"- {escaped(file['name'])}{note}\\\n  `{file['sha256']}`"


def _account(label: str, fates: dict[str, int]) -> str:
    counts = "; ".join(f"{escaped(fate)}: {written(rows)}" for fate, rows in fates.items() if rows)
    return f"**{escaped(label)},** {counts}."


def build_values(job: Job) -> Keyed:
    about, declarations = job.about(), job.params["config"]["manuscript"]["declarations"]
    versions = {"Python": platform.python_version()} | {one: version(one) for one in PACKAGES}
    values = {name: job.params[name] for name in ("commit", "edited")} | {
        "versions": ", ".join(f"{name} {number}" for name, number in versions.items()),
        "inputs": Markdown("\n".join(map(_input, about["files"]))),
        "account": Markdown("\n\n".join(_account(*one) for one in about["account"].items())),
        "declarations": Markdown(
            "\n\n".join(
                f"**{escaped(name)}.** {escaped(text)}" for name, text in declarations.items()
            )
        ),
    }
    registry = job.path("about.json").as_posix()
    origins = {
        "versions": Origin("requirements.lock"),
        "inputs": Origin(registry, "files"),
        "account": Origin(registry, "account"),
        "declarations": Origin("config/config.yaml", "manuscript.declarations"),
    }
    return Keyed(values, lambda name: origins.get(name, Origin(".git")))
