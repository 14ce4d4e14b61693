"""Array types and the floating-point policy of the numerical code."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
RowOrRows = int | slice

Z_95 = 1.959963984540054
LONG_LOOP = 300

Function = TypeVar("Function", bound=Callable[..., Any])


def nan_means_failure(function: Function) -> Function:
    """Silence NumPy's warnings: one failed replicate becomes NaN and must not stop its batch."""
    return np.errstate(all="ignore")(function)


def finite_or_nan(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)


def centred(values: Floats) -> Floats:
    return values - values.mean(axis=-1, keepdims=True)


def row_dot(left: Floats, right: Floats) -> Floats:
    return np.einsum("...t,...t->...", left, right)


def as_rows(values: Floats) -> Floats:
    """A contiguous row for each series, as the kernels take them."""
    return np.ascontiguousarray(values, dtype=float).reshape(-1, values.shape[-1])


def padded(values: Floats, length: int) -> Floats:
    """With NaN after the last row, up to `length` rows."""
    if values.shape[-1] == length:
        return values
    longer = np.full((*values.shape[:-1], length), np.nan)
    longer[..., : values.shape[-1]] = values
    return longer


def running_sum(values: Floats, out: Floats) -> Floats:
    """`cumsum` over time. Where replicates are the inner axis, adding whole rows is faster."""
    if values.ndim != 2 or values.strides[0] > values.strides[1] or len(values) < LONG_LOOP:
        return np.cumsum(values, axis=-1, out=out)
    out[:, :1] = values[:, :1]
    for before, added, total in zip(out.T, values.T[1:], out.T[1:], strict=False):
        np.add(before, added, total)
    return out
