"""What passes between the workflow and the processes around it."""

import os
import sys
from pathlib import Path

# The name that environment.yml gives.
CONDA_ENVIRONMENT = "kcor"
REGISTRY_VARIABLE = "KCOR_REGISTRY"


def prepare_jobs(uses_conda: bool) -> None:
    """Jobs run this checkout's code, with conda's Python or else the one that runs Snakemake."""
    os.environ["PYTHONPATH"] = "src"
    if not uses_conda:
        os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    # Without these, glibc returns each batch's arrays to the system and faults them in again.
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(64 << 20))
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(16 << 20))


def make_variables() -> dict[str, str]:
    """The configuration keys that `make REGISTRY=...` sets."""
    registry = os.environ.get(REGISTRY_VARIABLE)
    return {"registry": registry} if registry else {}
