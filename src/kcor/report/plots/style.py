"""The one plot style."""

from contextlib import AbstractContextManager
from pathlib import Path

from matplotlib import style

STYLE_FILE = "kcor.mplstyle"
QUIET, EFFECT, WAVE, GUIDE = "#e4e4e4", "#fdebc9", "#dff0dc", "#777777"


def kcor_style() -> AbstractContextManager[None]:
    """Starts from Matplotlib's defaults, so that a user's own settings change no figure."""
    return style.context(["default", Path(__file__).with_name(STYLE_FILE)])
