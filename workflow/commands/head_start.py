"""Compile the kernels and the libraries' bytecode on a core that a first build leaves idle.

Snakemake starts on one core, and the job server would then compile while every job waits.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# Written once they are compiled. It goes with the environment.
DONE = Path(".venv/compiled")
MODULES = "kcor.method.kernels.loops", "polars", "lifelines", "scripts.figures.canvas"


@contextmanager
def head_start() -> Iterator[None]:
    if DONE.exists() or not DONE.parent.is_dir() or os.cpu_count() == 1:
        yield
        return
    program = f"import {', '.join(MODULES)}; open({str(DONE)!r}, 'w').close()"
    quiet = subprocess.DEVNULL  # A job will report whatever is broken.
    with subprocess.Popen([sys.executable, "-c", program], stdout=quiet, stderr=quiet) as process:
        try:
            yield
        finally:
            process.terminate()
