"""Keep the machine code of one version of a source file apart from that of every other."""

import hashlib
import inspect
from pathlib import Path

from kcor.core.arrays import Function


def keyed_by_source(function: Function) -> Function:
    """Numba names its cache files after a function, and writes their index before their data.

    After an edit, a kill or a full disk between the two would leave the new index pointing at
    the old code. With the source's hash in the name, the old code is never in that place.
    """
    digest = hashlib.sha256(Path(inspect.getfile(function)).read_bytes()).hexdigest()
    function.__qualname__ += f"_{digest[:12]}"
    return function
