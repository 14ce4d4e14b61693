"""`make diff SINCE=…`."""

import csv
from dataclasses import replace
from pathlib import Path

from workflow.commands.display import console
from workflow.commands.engine import CommandError, Options
from workflow.commands.revision import build_revision, built_results, commit_of, git
from workflow.diff.page import compare, write_page
from workflow.diff.results import Results


def _results_in(folder: Path, options: Options) -> Path | None:
    """`folder` is a folder of results, or a checkout that has one."""
    found = (one for one in (folder / options.results, folder) if any(one.glob("tables/*.csv")))
    return next(found, None)


def _earlier(since: str, options: Options) -> Path | str:
    """A folder of results or a commit. This is settled before anything is built."""
    if not since:
        raise CommandError("error: give a git revision or a folder of results, as in SINCE=HEAD")
    folder, commit = _results_in(Path(since).expanduser(), options), commit_of(since)
    if folder and commit:
        raise CommandError(
            f"error: {since} is a folder and a revision; say ./{since} or {commit[:7]}"
        )
    if folder and folder.resolve() == options.results.resolve():
        raise CommandError(
            f"error: the build replaces what is in {folder}; copy it, and name the copy"
        )
    if earlier := folder or commit:
        return earlier
    raise CommandError(f"error: {since} is neither a git revision nor a folder with tables/*.csv")


def _working_tree() -> str:
    if not (commit := commit_of("HEAD")):
        return "the working tree"
    edits = " with uncommitted edits" * bool(git("status", "--porcelain", "--untracked-files=no"))
    return f"the working tree, at commit {commit[:7]}{edits}"


def diff(options: Options, since: str) -> None:
    # A variant is set against the main paper, unless something else is named.
    earlier = None if options.variant and not since else _earlier(since, options)
    main = None if earlier else built_results("the main paper", replace(options, variant=""))
    console.print("Bringing the build up to date.")
    new = built_results(
        f"the variant {options.variant}" if options.variant else _working_tree(), options
    )
    notes: list[str] = []
    if main:
        old = main
    elif isinstance(earlier, Path):
        old = Results(f"the results in {earlier}", earlier)
    else:
        assert earlier
        short = f"commit {earlier[:7]}"
        label = short if earlier.startswith(since) else f"{since} ({short})"
        console.print(f"Building what differs in {label}.")
        old, notes = build_revision(earlier, label, options)
    notes += ["This is a draft, with few replicates."] * options.draft
    try:
        differences = compare(old, new)
    except (ValueError, KeyError, csv.Error) as error:
        raise CommandError(f"error: a file in {old.folder} cannot be read: {error!r}") from None
    page = options.results / "diff.html"
    write_page(differences, notes, page)
    lines = [f"Since {old.label}:", *differences.lines(), *notes, f"Wrote {page}."]
    console.print("\n".join(lines))
