"""What the jobs that make the manuscript need."""

import subprocess
from functools import cache
from pathlib import Path
from typing import Any

from workflow.support.code import Call, call
from workflow.support.plan import BuildPlan


def manuscript_job(plan: BuildPlan) -> Call:
    # The registry's path says where a machine keeps it, which must not change the paper.
    hidden = {"registry", "figures", "tables", "audit", "findings", "shard_resamples"}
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
        **revision(),
    )


def manuscript_files(*patterns: str) -> list[str]:
    return sorted(str(path) for pattern in patterns for path in Path("manuscript").glob(pattern))


def journal_files(plan: BuildPlan) -> list[str]:
    manuscript = plan.config.manuscript
    return [str(path) for path in (manuscript.csl, manuscript.word_reference) if path]


def format_job(plan: BuildPlan, name: str) -> Call:
    styles = plan.config.manuscript.model_dump(mode="json", include={"csl", "word_reference"})
    return call(f"manuscript.formats.{name}", timestamp=revision()["timestamp"], **styles)


@cache
def revision() -> dict[str, Any]:
    """The commit and its time, which stands in for the time of the build."""

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    try:
        commit, timestamp = git("log", "-1", "--format=%H %ct").split()
        edited = bool(git("status", "--porcelain", "--untracked-files=no"))
    except (OSError, subprocess.CalledProcessError):
        return {"commit": None, "timestamp": 0, "edited": False}
    return {"commit": commit, "timestamp": int(timestamp), "edited": edited}
