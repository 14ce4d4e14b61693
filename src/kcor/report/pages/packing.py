"""Compact text for the page's data. `assets/unpack.js` undoes it."""

import base64
import json
import zlib

import numpy as np

from kcor.core.arrays import Floats

LARGEST = 1e30


def deflated(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content)).decode()


def pack_json(content: object) -> str:
    return deflated(json.dumps(content, allow_nan=False, separators=(",", ":")).encode())


def pack_series(values: Floats) -> str:
    """Each value keeps the top three bytes of its float32, which is over four digits.

    A curve moves little from row to row, so its differences, sorted by byte, deflate well.
    """
    # NaN has many bit patterns, and equal analyses must give equal bytes.
    single = np.where(np.isnan(values), np.nan, values.clip(-LARGEST, LARGEST)).astype("<f4")
    rounded = (single.ravel().view("<u4").astype(np.int64) + 0x80) >> 8
    steps = np.diff(rounded, prepend=0).astype("<i4")
    return deflated(steps.view(np.uint8).reshape(-1, 4)[:, :3].T.tobytes())
