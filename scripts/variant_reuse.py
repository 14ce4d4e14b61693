"""A variant copies the main paper's result of a job with the same code, parameters and inputs."""

import hashlib
import json
import re
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from kcor.core.files import sha256

RECEIPTS = Path(".snakemake/receipts")
VARIANT = re.compile(r"^(results(?:/draft)?)/variants/[^/]+(?:/as-published)?/")


def in_main_paper(path: Path) -> Path:
    return Path(VARIANT.sub(r"\1/", path.as_posix()))


class Receipt:
    """What a job of the main paper was given, and what it wrote."""

    def __init__(self, given: object, inputs: Sequence[Path], outputs: Sequence[Path]) -> None:
        self._outputs = list(map(in_main_paper, outputs))
        self._is_variant = self._outputs != list(outputs)
        self._path = RECEIPTS / hashlib.sha256(str(self._outputs[0]).encode()).hexdigest()
        text = json.dumps([given, [(path.name, sha256(path)) for path in inputs]])
        self._key = hashlib.sha256(text.encode()).hexdigest()

    def _content(self, outputs: Sequence[Path]) -> str:
        return " ".join([self._key, *map(sha256, outputs)])

    def copy_to(self, targets: Sequence[Path]) -> bool:
        """Whether the main paper had them. They are checked as copies, since it may be changing."""
        with suppress(OSError):
            if self._is_variant and (content := self._path.read_text()).startswith(self._key):
                for source, target in zip(self._outputs, targets, strict=True):
                    shutil.copyfile(source, target)
                return self._content(targets) == content
        return False

    def keep(self, written: Sequence[Path]) -> None:
        if not self._is_variant:
            with suppress(OSError):  # A variant then does the work again.
                RECEIPTS.mkdir(parents=True, exist_ok=True)
                self._path.write_text(self._content(written))
