"""The default `kcor analyze` on the Czech counts, with controls and report, beside the release."""

import tempfile
from pathlib import Path

from benchmarks.measure import RELEASE, Usage, process_usage, release_source, show

COUNTS = Path("../shared/data/czech")
COMMAND = "import sys; sys.path.insert(0, sys.argv.pop(1)); from kcor.cli import main; main()"


def compare(*flags: str, rounds: int) -> None:
    """The versions take turns, and each one's best round counts."""
    if not COUNTS.is_dir():
        print(f"This benchmark needs the Czech counts in {COUNTS}.")
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sources = {RELEASE: release_source(folder), "this": Path("src").resolve()}

        def analyze(version: str, turn: int) -> Usage:
            arguments = "analyze", COUNTS, *flags, "--out", folder / f"{version}-{turn}"
            return process_usage("-c", COMMAND, sources[version], *arguments)

        turns = [[analyze(version, turn) for version in sources] for turn in range(rounds)]
        best, rows = [min(usages) for usages in zip(*turns, strict=True)], []
        for version, usage in zip(sources, best, strict=True):
            out = folder / f"{version}-0"
            rows.append(
                {
                    "version": version,
                    "comparisons": str((out / "comparisons.csv").read_bytes().count(b"\n") - 1),
                    "seconds": f"{usage.seconds:.1f}",
                    "time / release": f"{usage.seconds / best[0].seconds:.2f}",
                    "page MB": f"{(out / 'report.html').stat().st_size / 1e6:.1f}",
                }
            )
    show(f"kcor analyze {' '.join(flags)}", rows)


def run() -> None:
    compare("--end", "2024-16", rounds=3)
