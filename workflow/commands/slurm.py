"""The SLURM plugin waits for ever for a job whose end it missed, so ask the cluster first."""

import re
import subprocess

from workflow.commands.engine import CommandError

# Below this MinJobAge, the profile has the plugin use sacct.
LONG_MEMORY_SECONDS = 210


def _answer(*command: str) -> str | None:
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None


def status_flags() -> list[str]:
    age = re.search(r"^MinJobAge *= *(\d+)", _answer("scontrol", "show", "config") or "", re.M)
    if age and int(age[1]) >= LONG_MEMORY_SECONDS:
        return ["--slurm-init-seconds-before-status-checks=5"]
    if _answer("sacct", "--allocations", "--noheader") is not None:
        return []
    if not age:
        raise CommandError("error: SLURM does not answer here; `scontrol show config` must work")
    raise CommandError(
        f"error: this cluster's MinJobAge is {age[1]} s and sacct does not work, so a job could "
        f"end unseen. It needs accounting, or a MinJobAge of at least {LONG_MEMORY_SECONDS} s; "
        "or leave out PROFILE and run make inside one allocation"
    )
