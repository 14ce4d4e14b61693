"""The one exception that users are expected to see."""

from collections.abc import Iterator
from contextlib import contextmanager

from kcor.core.messages import for_command


class InputError(ValueError):
    """A file or a setting cannot be used. The message names the cause, and what mends it.

    Examples
    --------
    >>> import kcor
    >>> kcor.read("no-such-file.csv")
    Traceback (most recent call last):
    kcor.InputError: no-such-file.csv: there is no such file or folder
    """

    __module__ = "kcor"  # A traceback shows the public name.

    def __init__(self, message: object = "", *more: object) -> None:
        # A longer message is made from this one, in which the options are still marked.
        self._marked = str(message)
        super().__init__(for_command(self._marked), *more)


def marked(cause: object) -> str:
    """The text of a cause, or of its error, for use in another message."""
    return cause._marked if isinstance(cause, InputError) else str(cause)


@contextmanager
def about(subject: str) -> Iterator[None]:
    """An `InputError` from inside starts with the subject, if there is one."""
    try:
        yield
    except InputError as error:
        if not subject:
            raise
        raise InputError(f"{subject}: {marked(error)}") from None
