"""What passes between the workflow and the processes around it."""

import os
import re
import sys
from pathlib import Path

# The name that environment.yml gives.
CONDA_ENVIRONMENT = "kcor"
REGISTRY_VARIABLE, VARIANT_VARIABLE = "KCOR_REGISTRY", "KCOR_VARIANT"
# Starts the line in which a build names its registry.
ANNOUNCED = "Registry: "


def prepare_jobs(uses_conda: bool) -> None:
    """Jobs run this checkout's code, with conda's Python or else the one that runs Snakemake."""
    os.environ["PYTHONPATH"] = "src"
    if not uses_conda:
        os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    # Without these, glibc returns each batch's arrays to the system and faults them in again.
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(64 << 20))
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(16 << 20))


def told(variable: str) -> str:
    """What make passed on, or else the same name without KCOR_, as a bare `snakemake` gets it."""
    return os.environ.get(variable, os.environ.get(variable.removeprefix("KCOR_"), ""))


def results_folder(is_draft: bool, variant: str = "") -> str:
    """`variant` is the path of its file."""
    main = "results/draft" if is_draft else "results"
    name = re.sub(r"[^\w.-]", "-", Path(variant).stem)
    return f"{main}/variants/{name}" if variant else main
