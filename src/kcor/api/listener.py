"""How a front end hears of what happens on the way."""

import logging
from contextlib import AbstractContextManager, nullcontext

from kcor.analysis.runner import Progress
from kcor.core.messages import for_python
from kcor.core.provenance import Provenance

logger = logging.getLogger("kcor")


class Listener:
    """Hears what happens on the way. None of it reaches a file. This one logs."""

    def stage(self, title: str) -> AbstractContextManager[Progress | None]:
        return nullcontext()

    def say(self, text: str) -> None:
        logger.warning(for_python(text))

    def has_read(self, source: Provenance) -> None:
        for warning in source["warnings"]:
            self.say(warning)
