"""Named random streams."""

import hashlib

import numpy as np


def stream(seed: int, *name: object) -> np.random.Generator:
    """A generator fixed by the seed and the name, so the order of jobs changes no result."""
    digest = hashlib.sha256("\0".join(map(str, name)).encode()).digest()
    # The words into which NumPy would cut the two numbers, at several times the cost.
    own = seed.to_bytes(4 * max(-(-seed.bit_length() // 32), 1), "little")
    return np.random.default_rng(np.frombuffer(own + digest[::-1], "<u4").astype(np.uint32))
