"""What the jobs that make the manuscript need."""

import re
import subprocess
from functools import cache
from pathlib import Path
from typing import Any

from scripts.manuscript.typed import PICTURES
from workflow.support.code import Call, call
from workflow.support.plan import BuildPlan
from workflow.support.variant import dotted_keys


def _files_of_keys(plan: BuildPlan) -> dict[str, str]:
    """The file that sets each top key of the configuration, and each key of a variant."""
    files = {
        key: path.as_posix()
        for path in sorted(Path("config").glob("*.yaml"), reverse=True)
        for key in re.findall(r"(?m)^(\w+):", path.read_text(encoding="utf-8"))
    }
    return files | dict.fromkeys(dotted_keys(plan.changes), plan.variant)


def manuscript_job(plan: BuildPlan, producers: dict[str, tuple[str, str]]) -> Call:
    """`producers` has the rule and the script behind each of the job's inputs."""
    # The registry's path says where a machine keeps it, which must not change the paper.
    hidden = {"registry", "shard_resamples"}
    sources = {
        name: {"script": one.script, "data": plan.data_of(one)}
        for name, one in plan.artifacts.items()
    }
    return call(
        "manuscript.text.fill",
        config=plan.config.model_dump(mode="json", exclude=hidden),
        settings=plan.config.settings(),
        sources=sources,
        results=plan.results,
        variant=Path(plan.variant).name,
        files=_files_of_keys(plan),
        producers=producers,
        **revision(),
    )


def manuscript_files(*patterns: str) -> list[str]:
    return sorted(str(path) for pattern in patterns for path in Path("manuscript").glob(pattern))


def own_files() -> list[str]:
    """The pictures and fonts that an author added."""
    suffixes = (*PICTURES, ".ttf", ".otf", ".ttc")
    return sorted(
        str(path) for path in Path("manuscript").rglob("*") if path.suffix.lower() in suffixes
    )


def journal_files(plan: BuildPlan) -> list[str]:
    manuscript = plan.config.manuscript
    return [str(path) for path in (manuscript.csl, manuscript.word_reference) if path]


def format_job(plan: BuildPlan, name: str) -> Call:
    styles = plan.config.manuscript.model_dump(mode="json", include={"csl", "word_reference"})
    script = "bundle.run" if name == "bundle" else f"formats.{name}"
    return call(f"manuscript.{script}", timestamp=revision()["timestamp"], **styles)


@cache
def revision() -> dict[str, Any]:
    """The commit and its time, which stands in for the time of the build."""

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    try:
        commit, timestamp = git("log", "-1", "--format=%H %ct").split()
        edited = git("diff", "HEAD", "--name-only", "--relative").splitlines()
    except (OSError, subprocess.CalledProcessError):
        return {"commit": None, "timestamp": 0, "edited": False, "paper_edited": False}
    # The paper tells of edits to its own text, so that they leave the other documents as they are.
    in_paper = [name.startswith("manuscript/sections/") for name in edited]
    edits = {"edited": not all(in_paper), "paper_edited": bool(edited)}
    return {"commit": commit, "timestamp": int(timestamp), **edits}
