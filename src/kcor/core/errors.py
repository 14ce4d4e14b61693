"""The one exception that users are expected to see."""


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
