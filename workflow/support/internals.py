"""All that we read of Snakemake beyond its public interfaces. pyproject.toml caps its version."""

import json
from base64 import urlsafe_b64decode
from contextlib import suppress
from pathlib import Path
from typing import Any

RECORDS = Path(".snakemake/metadata")


def uses_conda(workflow: Any) -> bool:
    return any(one.name == "CONDA" for one in workflow.deployment_settings.deployment_method)


def runs_locally(workflow: Any) -> bool:
    return workflow.local_exec


def records(project: Path = Path()) -> dict[str, dict[str, Any]]:
    """What Snakemake noted of the job that last made each output.

    We use rule, log, params, input, input_checksums, starttime and endtime.
    """
    found, root = {}, project / RECORDS
    for path in root.rglob("*"):
        # A record's name is its output's, encoded, and cut into folders if it is long.
        name = "".join(path.relative_to(root).parts).replace("@", "")
        with suppress(OSError, ValueError):  # A build may be writing it, or was killed as it did.
            found[urlsafe_b64decode(name).decode()] = json.loads(path.read_bytes())
    return found
