"""Import each script once, and fork a process for each job of a local build.

Importing NumPy, pandas and Matplotlib takes longer than most jobs do. Without the server, jobs
start as usual.
"""

import atexit
import gc
import marshal
import os
import select
import signal
import socket
import subprocess
import sys
import threading
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from scripts.handover import ADDRESS_VARIABLE, LENGTH_BYTES
from scripts.run import run

ADDRESS = Path(".snakemake/jobs.socket")
# What the scripts whose names start so import only once they run.
LATE_IMPORTS = {
    "figures.": (
        "matplotlib.backends.backend_agg",
        "matplotlib.backends.backend_pdf",
        "matplotlib.backends.backend_svg",
        "fontTools.subset",
    ),
    ("experiments.studies", "experiments.rollout", "experiments.controls"): (
        "kcor.estimator.kernels.loops",
    ),
}
# It starts a thread, which a fork would lose, so the server must fail to import it.
UNSAFE = "polars"
# Snakemake sets these for each job, but they are read when NumPy is imported.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

# The words of a command, and its environment.
Request = tuple[list[str], dict[str, str]]


def start_job_server() -> None:
    """The server ends with this process, which must hold the build's lock."""
    if sys.platform != "linux":  # Elsewhere, system libraries may not survive a fork.
        return
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            ADDRESS.unlink(missing_ok=True)
            listener.bind(str(ADDRESS))
            ADDRESS.chmod(0o600)
            listener.listen(socket.SOMAXCONN)
        except OSError:  # Some file systems cannot hold a socket.
            return
        server = subprocess.Popen(
            [sys.executable, "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | ONE_THREAD,
        )
    os.environ[ADDRESS_VARIABLE] = str(ADDRESS)
    atexit.register(_stop, server)


def _stop(server: subprocess.Popen[bytes]) -> None:
    server.kill()
    server.communicate()
    ADDRESS.unlink(missing_ok=True)


def _end_with(client: socket.socket) -> None:
    with suppress(OSError):
        client.recv(1)
    os.kill(os.getpid(), signal.SIGKILL)


def _status_of(words: list[str]) -> int:
    try:
        run(words)
    except SystemExit as stop:
        if isinstance(stop.code, str):
            print(stop.code, file=sys.stderr)
        return int(bool(stop.code))
    except Exception:
        traceback.print_exc()
        return 1
    return 0


def _become_job(client: socket.socket, request: Request, outputs: list[int]) -> NoReturn:
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        del sys.modules[UNSAFE]
        words, environment = request
        for theirs, ours in zip(
            [os.open(os.devnull, os.O_RDONLY), *outputs], range(3), strict=True
        ):
            os.dup2(theirs, ours)
            os.close(theirs)
        os.environ.clear()
        os.environ.update(environment)
        client.sendall(b"\0")
        threading.Thread(target=_end_with, args=[client], daemon=True).start()
        status = _status_of(words)
        sys.stdout.flush()
        sys.stderr.flush()
        client.sendall(bytes([status]))
    finally:
        os._exit(0)


def _preload(script: str) -> None:
    late = [
        one for start, names in LATE_IMPORTS.items() if script.startswith(start) for one in names
    ]
    for module in ("scripts.job", f"scripts.{script.rpartition('.')[0]}", *late):
        with suppress(Exception):  # The job imports what is left, and reports what is broken.
            import_module(module)
    gc.freeze()


def serve(listener: socket.socket) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()
    sys.modules[UNSAFE] = None  # type: ignore[assignment]
    # Standard input closes when Snakemake ends.
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as client:
            length, outputs, _, _ = socket.recv_fds(client, LENGTH_BYTES, 2)
            request: Request = marshal.loads(
                client.recv(int.from_bytes(length), socket.MSG_WAITALL)
            )
            _preload(request[0][0])
            if os.fork() == 0:
                listener.close()
                _become_job(client, request, outputs)
            for descriptor in outputs:
                os.close(descriptor)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])))
