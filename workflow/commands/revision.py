"""Build an earlier revision in a folder of its own, reusing the results that it shares."""

import os
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

from kcor.simulation.scenario import read_yaml
from workflow.commands.build import build
from workflow.commands.engine import CommandError, Options
from workflow.diff.results import Results
from workflow.support.chosen_registry import MEMORY, choose_registry
from workflow.support.environment import REGISTRY_VARIABLE
from workflow.support.internals import RECORDS

# Holds the last revision that was asked for, so that asking again costs little.
FOLDER = Path(".snakemake/since")
READY = ".git/seeded"


def git(*arguments: str | Path, folder: Path = Path()) -> str:
    command = ["git", "--no-optional-locks", *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise CommandError(f"error: git {arguments[0]} failed: {done.stderr.strip()}")
    return done.stdout.strip()


def commit_of(revision: str) -> str | None:
    try:
        return git("rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}")
    except (CommandError, FileNotFoundError):
        return None


def _check_out(commit: str, options: Options) -> Path:
    """Its files are newer than the copied results, so Snakemake compares them by content."""
    clone = FOLDER / f"{commit[:12]}{'-draft' * options.draft}"
    project = clone / git("rev-parse", "--show-prefix")
    if not (clone / READY).exists():
        shutil.rmtree(FOLDER, ignore_errors=True)
        git("clone", "--shared", "--no-checkout", git("rev-parse", "--show-toplevel"), clone)
        git("checkout", "--detach", commit, folder=clone)
        if not (project / "Snakefile").exists():
            raise CommandError(f"error: the commit {commit[:7]} has no Snakefile")
        unused = shutil.ignore_patterns("draft", "variants", "logs", "diff.html", "report.html")
        if options.results.exists():
            shutil.copytree(options.results, project / options.results, ignore=unused)
        shutil.copytree(RECORDS, project / RECORDS)
        (clone / READY).touch()
    return project


def _share_registry(project: Path, options: Options) -> dict[str, str]:
    """Give the revision the registry of this build, under the same name."""
    configured = read_yaml(Path("config/config.yaml")).get("registry")
    chosen = choose_registry(configured, str(options.results)).path
    for memory in project.glob(f"results/**/{MEMORY}"):
        memory.unlink()
    if chosen is None:
        return {REGISTRY_VARIABLE: ""}
    registry = Path(os.path.normpath(Path.cwd() / chosen))
    if not registry.is_relative_to(Path.cwd()):
        return {REGISTRY_VARIABLE: str(registry)}
    inside = registry.relative_to(Path.cwd())
    if registry.exists() and not os.path.lexists(project / inside):
        (project / inside).parent.mkdir(parents=True, exist_ok=True)
        (project / inside).symlink_to(registry)
    return {REGISTRY_VARIABLE: str(inside)}


def built_results(label: str, options: Options) -> Results:
    """Build, and leave out what only earlier builds made."""
    build(options)
    summary = subprocess.run(
        options.command("paper", "--summary"),
        cwd=options.folder,
        env=options.variables,
        capture_output=True,
        text=True,
    )
    if summary.returncode:
        raise CommandError(f"error: Snakemake cannot list the outputs:\n{summary.stderr[-1000:]}")
    outputs = [line.partition("\t")[0] for line in summary.stdout.splitlines() if "\t" in line]
    return Results.built(label, options.results, options.folder, outputs)


def build_revision(commit: str, label: str, options: Options) -> tuple[Results, list[str]]:
    """Its results, and what the reader should know about them."""
    project = _check_out(commit, replace(options, variant=""))
    theirs = replace(
        options, folder=project, environment=_share_registry(project, options), variant=""
    )
    notes = []
    if (project / "requirements.lock").read_bytes() != Path("requirements.lock").read_bytes():
        notes.append(
            "That revision pins other packages, but was built with today's. To see what the "
            "packages change, build it in a clone and give its results as SINCE."
        )
    return built_results(label, theirs), notes
