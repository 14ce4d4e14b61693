"""All that we read of Snakemake beyond its public interfaces. pyproject.toml caps its version."""

import json
from base64 import urlsafe_b64decode
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

RECORDS = Path(".snakemake/metadata")


def uses_conda(workflow: Any) -> bool:
    return any(one.name == "CONDA" for one in workflow.deployment_settings.deployment_method)


def runs_locally(workflow: Any) -> bool:
    return workflow.local_exec


def is_main(workflow: Any) -> bool:
    """A cluster's jobs read the Snakefile too."""
    return workflow.is_main_process


def is_dry(workflow: Any) -> bool:
    return workflow.output_settings.dryrun


def producers(workflow: Any, paths: Iterable[str]) -> dict[str, tuple[str, str]]:
    """For each of these files that a rule makes: the rule's name, and the script that it runs."""
    from snakemake.iocontainers import (
        Wildcards,  # The commands, which read only records, need not wait.
    )

    found = {}
    for path in paths:
        for rule in workflow.rules:
            if rule.is_producer(path):
                wildcards = Wildcards(fromdict=rule.get_wildcards(path))
                job = rule.params.job
                found[path] = rule.name, (job(wildcards) if callable(job) else job)["script"]
                break
    return found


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
