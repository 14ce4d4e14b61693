"""Options named in a message, which the command spells as flags and Python as keywords.

`option` marks one, and the mark survives joining into a longer text. Whatever shows or stores that
text first passes it through `for_command` or `for_python`. Files always get the command's spelling.
"""

import re
import shlex
import sys
from collections.abc import Callable

Spelling = Callable[[str], str]

# Unicode sets these code points aside for a program's own use.
_OPEN, _VALUE, _ON, _CLOSE = _MARKS = "\ufdd1", "\ufdd2", "\ufdd3", "\ufdd4"
_ANY_MARK = re.compile(f"[{''.join(_MARKS)}]")
_TEXT = f"[^{''.join(_MARKS)}]*"
_OPTION = re.compile(f"{_OPEN}({_TEXT})((?:{_VALUE}{_TEXT})*)({_ON}?){_CLOSE}")
_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?")
# The flag is given once for each name, and the keyword holds them all.
_FLAGS = {"names": "name"}


class Grave(str):
    """A warning that puts every result in doubt, so that its first sentence travels with them.

    It starts with the name of its table.
    """

    __slots__ = ()

    @property
    def brief(self) -> str:
        return self.partition(": ")[2].partition(". ")[0]


def option(name: str, *values: object) -> str:
    """By the keyword's name. A repeatable option may have several values, and a switch has True."""
    texts = (
        _ON if value is True else _VALUE + _ANY_MARK.sub("\ufffd", str(value)) for value in values
    )
    return f"{_OPEN}{name}{''.join(texts)}{_CLOSE}"


def quoted(word: str) -> str:
    """For the user's shell. On Windows, both cmd and PowerShell take double quotes."""
    if sys.platform != "win32":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w.:/\\-]+", word) else '"' + word.replace('"', '""') + '"'


def _values(match: re.Match[str]) -> list[str]:
    return match[2].split(_VALUE)[1:]


def _as_flag(match: re.Match[str]) -> str:
    flag = "--" + _FLAGS.get(match[1], match[1]).replace("_", "-")
    return " ".join(f"{flag} {quoted(value)}" for value in _values(match)) or flag


def _as_keyword(match: re.Match[str]) -> str:
    name = match[1]
    values = [value if _NUMBER.fullmatch(value) else repr(value) for value in _values(match)]
    if not values:
        return f"{name}=True" if match[3] else f"`{name}`"
    return f"{name}={values[0]}" if len(values) == 1 else f"{name}=[{', '.join(values)}]"


def for_command(message: str) -> str:
    """As in `give --step month`."""
    return _OPTION.sub(_as_flag, message)


def for_python(message: str) -> str:
    """As in `give step='month'`."""
    return _OPTION.sub(_as_keyword, message)
