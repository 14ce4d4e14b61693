"""KCOR, Steven T. Kirsch's comparison of fixed cohorts, implemented independently.

Start with `kcor.analyze`. The names in `__all__` are the public API; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from kcor.core.errors import InputError

__version__ = "0.3.0"
__all__ = ["Analysis", "InputError", "Plan", "analyze", "plan", "read", "simulate", "write"]

if TYPE_CHECKING:
    from kcor.api.functions import Analysis, Plan, analyze, plan, read, simulate, write
else:

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that importing one submodule does not import them all.
        if name in __all__:
            return getattr(import_module("kcor.api.functions"), name)
        raise AttributeError(f"module 'kcor' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
