"""The rollout, carried from `read` to `analyze` in the `attrs` of a frame of counts.

pandas copies those in every operation, and saves them as JSON. So it is packed as one string.
"""

import base64
import json
import zlib

import pandas as pd

KEY = "rollout"


def carry(counts: pd.DataFrame, rollout: pd.DataFrame | None) -> pd.DataFrame:
    if rollout is not None:
        text = json.dumps({name: rollout[name].tolist() for name in rollout})
        counts.attrs[KEY] = base64.b64encode(zlib.compress(text.encode(), 1)).decode()
    return counts


def carried(counts: pd.DataFrame) -> pd.DataFrame | None:
    if KEY not in counts.attrs:
        return None
    return pd.DataFrame(json.loads(zlib.decompress(base64.b64decode(counts.attrs[KEY]))))
