"""Hand a job to the build's job server, if it has one. This module must be quick to import."""

import marshal
import os
import socket
import sys

ADDRESS_VARIABLE = "KCOR_JOB_SERVER"
LENGTH_BYTES = 8
BEGUN, SUCCEEDED, FAILED = b"b", b"s", b"f"


def run_on_server(words: list[str]) -> None:
    """Exit with the job's status, or return if no server answers."""
    with socket.socket(socket.AF_UNIX) as server:
        try:
            server.connect(os.environ[ADDRESS_VARIABLE])
            request = marshal.dumps(words)
            outputs = [sys.stdout.fileno(), sys.stderr.fileno()]
            socket.send_fds(server, [len(request).to_bytes(LENGTH_BYTES)], outputs)
            server.sendall(request)
            if server.recv(1) != BEGUN:
                return
        except (KeyError, OSError):
            return
        ending = server.makefile("rb").read()
    if not ending:
        sys.exit("error: the job was killed, perhaps for want of memory")
    sys.exit(int(ending != SUCCEEDED))
