"""One build, and one download, at a time.

Snakemake's own lock is a file that outlives a killed run. The system releases this one when its
process ends, however it ends, so the default profile uses it instead.
"""

import atexit
import fcntl
import json
import os
import socket
from contextlib import suppress
from pathlib import Path

import psutil

FOLDER = Path(".snakemake")
BUSY = "error: another {} is running in this folder"


def _refuse_if_alive(owner: Path) -> None:
    busy = BUSY.format(owner.stem)
    try:
        host, pid, started = json.loads(owner.read_text(encoding="utf-8"))
    except ValueError:
        raise SystemExit(f"{busy}. If it is not, remove {owner}") from None
    if host != socket.gethostname():
        raise SystemExit(
            f"{busy} on {host}, as process {pid}, or was killed there. "
            f"Run this on {host}, or remove {owner} if that process has ended"
        )
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        # A process that started at another time has merely been given the same number.
        if abs(process.create_time() - started) < 2 and process.status() != psutil.STATUS_ZOMBIE:
            raise SystemExit(busy)


def _hold_owner_file(owner: Path) -> None:
    with suppress(FileNotFoundError):
        _refuse_if_alive(owner)
        owner.unlink()
    try:
        with owner.open("x", encoding="utf-8") as file:
            json.dump([socket.gethostname(), os.getpid(), psutil.Process().create_time()], file)
    except FileExistsError:
        raise SystemExit(BUSY.format(owner.stem)) from None
    atexit.register(owner.resolve().unlink, missing_ok=True)


def hold_lock(task: str) -> None:
    """Until this process ends."""
    FOLDER.mkdir(exist_ok=True)
    descriptor = os.open(FOLDER / f"{task}.lock", os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise SystemExit(BUSY.format(task)) from None
    except OSError:
        # There is no flock, as is usual on clusters, so a file names the process instead.
        _hold_owner_file(FOLDER / f"{task}.owner")
