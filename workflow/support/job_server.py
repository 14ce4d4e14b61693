"""Import each script once, and fork a process for each job of a local build.

Importing NumPy, pandas and Matplotlib takes longer than most jobs do. Without the server, jobs
start as usual.
"""

import atexit
import gc
import marshal
import multiprocessing
import os
import select
import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from importlib import import_module
from io import BytesIO
from pathlib import Path

from scripts.handover import ADDRESS_VARIABLE, BEGUN, FAILED, LENGTH_BYTES, SUCCEEDED
from scripts.run import run

FOLDER = Path(".snakemake")
# Nearly every build ends with these, so the server imports them while Snakemake still plans.
LAST_SCRIPTS = "manuscript.text.fill", "manuscript.formats.pdf"
# The scripts whose names start so use the kernels, which they import only once they run.
COMPILED = tuple(f"experiments.{one}." for one in ("studies", "examples", "registry", "controls"))
# It starts a thread, which a fork would lose, so the server must fail to import it.
UNSAFE = "polars"
# Snakemake sets these for each job, but they are read when NumPy is imported.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def start_job_server() -> Path | None:
    """Its address. The server ends with this process."""
    if sys.platform != "linux":  # Elsewhere, system libraries may not survive a fork.
        return None
    address = FOLDER / f"jobs-{os.getpid()}.socket"
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            FOLDER.mkdir(exist_ok=True)
            address.unlink(missing_ok=True)
            listener.bind(str(address))
            address.chmod(0o600)
            listener.listen(socket.SOMAXCONN)
        except OSError:  # Some file systems cannot hold a socket.
            return None
        server = subprocess.Popen(
            [sys.executable, "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | ONE_THREAD,
        )
    atexit.register(address.unlink, missing_ok=True)
    atexit.register(server.communicate)
    atexit.register(server.kill)
    return address


def send_jobs_to(address: Path) -> None:
    """Call this with the build's lock held: it removes what killed builds left."""
    for other in set(FOLDER.glob("jobs-*.socket")) - {address}:
        other.unlink(missing_ok=True)
    os.environ[ADDRESS_VARIABLE] = str(address)


def _end_with(client: socket.socket) -> None:
    with suppress(OSError):
        client.recv(1)
    os.kill(os.getpid(), signal.SIGKILL)


def _be_job(client: socket.socket, words: list[str], outputs: list[int]) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    del sys.modules[UNSAFE]
    for ours, theirs in enumerate(outputs, start=1):
        os.dup2(theirs, ours)
    client.sendall(BEGUN)
    threading.Thread(target=_end_with, args=[client], daemon=True).start()
    ending = FAILED
    try:
        run(words)
        ending = SUCCEEDED
    finally:
        client.sendall(ending)


@cache
def _draw_once() -> None:
    """Matplotlib loads its backends, fonts and font tables in the course of a first figure."""
    figure = import_module("matplotlib.figure").Figure(figsize=(1, 1))
    figure.text(0, 0, "a")
    with import_module("kcor.report.plots.style").kcor_style():
        for kind in ("pdf", "svg", "png"):
            figure.savefig(BytesIO(), format=kind)


def _preload(script: str) -> None:
    kernels = ["kcor.method.kernels.loops"] * script.startswith(COMPILED)
    for module in (
        "scripts.job",
        "scipy.special",
        f"scripts.{script.rpartition('.')[0]}",
        *kernels,
    ):
        with suppress(Exception):  # The job imports what is left, and reports what is broken.
            import_module(module)
    if script.startswith("figures."):
        with suppress(Exception):
            _draw_once()
    gc.freeze()


def serve(listener: socket.socket) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()
    sys.modules[UNSAFE] = None  # type: ignore[assignment]
    for script in LAST_SCRIPTS:
        _preload(script)
    # Standard input closes when Snakemake ends.
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as client:
            length, outputs, _, _ = socket.recv_fds(client, LENGTH_BYTES, 2)
            words = marshal.loads(client.recv(int.from_bytes(length), socket.MSG_WAITALL))
            _preload(words[0])
            fork = multiprocessing.get_context("fork")
            fork.Process(target=_be_job, args=(client, words, outputs)).start()
            for descriptor in outputs:
                os.close(descriptor)
    os._exit(0)  # Tidying up the libraries would hold up the end of the build.


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])))
