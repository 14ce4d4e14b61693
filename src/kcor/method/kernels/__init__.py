"""Compiled twins of the loops in which Monte Carlo studies spend their time.

NumPy's code is the definition, and is all that an analyst runs: compiling takes longer than an
analysis. A kernel takes the same steps for one series at a time, and agrees with it to rounding.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType

_ACTIVE: ContextVar[ModuleType | None] = ContextVar("kernels", default=None)


def active_kernels() -> ModuleType | None:
    return _ACTIVE.get()


@contextmanager
def compiled() -> Iterator[None]:
    """Use the kernels inside this block, if Numba can be imported."""
    try:
        import numba  # noqa: F401
    except ImportError:
        yield
        return
    from kcor.method.kernels import loops

    token = _ACTIVE.set(loops)
    try:
        yield
    finally:
        _ACTIVE.reset(token)
