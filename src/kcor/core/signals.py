"""Being killed unwinds a run as Ctrl-C does, so that its workers and scratch files go with it."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# Those that ask a process to end, and can be caught. Each system has only some of them.
NAMES = ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGXCPU", "SIGUSR1", "SIGUSR2", "SIGALRM", "SIGBREAK")


@contextmanager
def unwinding_when_killed() -> Iterator[None]:
    """A signal that the caller handles or ignores is left to it."""
    is_main = threading.current_thread() is threading.main_thread()
    known = (getattr(signal, name) for name in NAMES if is_main and hasattr(signal, name))
    taken = [number for number in known if signal.getsignal(number) == signal.SIG_DFL]

    def set_all(handler: "signal._HANDLER") -> None:
        for number in taken:
            signal.signal(number, handler)

    def leave(number: int, _: object) -> None:
        set_all(signal.SIG_IGN)  # A second signal must not cut the cleaning short.
        raise SystemExit(128 + number)

    set_all(leave)
    try:
        yield
    finally:
        set_all(signal.SIG_DFL)
