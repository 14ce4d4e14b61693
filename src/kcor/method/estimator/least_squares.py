"""The paper's fit: k > 0 and θ ≥ 0 minimise the squares of H − log(1 + θks)/θ.

For a fixed bend x = log(1 + θk·max s) the model is linear in 1/θ, so only x is searched. One
matrix product compares every series with a grid of bends, which finds the global minimum's cell.
Inside a cell the model's curves are polynomials in x, to rounding. A second product therefore turns
each series into a polynomial whose root is its bend, and no series needs a logarithm of its own.
"""

from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from kcor.core.arrays import Floats, Ints, as_rows, nan_means_failure, row_dot
from kcor.method.kernels import active_kernels

MIN_POINTS = 3
_STEPS = np.arange(96) / 96
# Sparse series can have their minimum at an enormous bend. Beyond the last, exp(θH) overflows.
BENDS = np.append(3 * _STEPS / (1 - _STEPS), 570.0)
WIDTHS = np.diff(BENDS)
CELLS = len(WIDTHS)
# A smaller bend is lost in the rounding of H.
SMALLEST_BEND = 1e-12
MAX_ITERATIONS = 60
# Chebyshev's points in [-1, 1], both ends included, and the map from values there to coefficients.
TERMS = 8
NODES = -np.cos(np.pi * np.arange(TERMS) / (TERMS - 1))
TO_COEFFICIENTS = np.linalg.inv(np.vander(NODES, increasing=True))


@nan_means_failure
def _geometry(bends: Floats, time: Floats) -> tuple[Floats, Floats, Floats]:
    """For each bend: the model's unit curve, the direction at right angles in which more bend
    moves it, and its length for θ = 1 over the bend. All three stay finite and smooth at 0."""
    bends = bends[:, None]
    stretched = np.expm1(bends) * time
    curves = np.log1p(stretched)
    tangents = (stretched / (stretched + 1) - curves) / np.expm1(-bends) ** 2
    tangents = np.where(bends > 0, tangents, -(time**2) / 2)
    curves = np.where(bends > 0, curves / bends, time)
    lengths = np.linalg.norm(curves, axis=1)
    curves /= lengths[:, None]
    for _ in range(2):  # The second pass removes the rounding of the first.
        tangents -= row_dot(tangents, curves)[:, None] * curves
    return curves, tangents, lengths


def _bend(cell: Ints, place: Floats) -> Floats:
    """`place` runs from -1 to 1 across the cell."""
    return BENDS[cell] + WIDTHS.take(cell, mode="clip") * (place + 1) / 2


def _cell_maps(cells: Ints, time: Floats) -> tuple[Floats, Floats]:
    """By cell and power: the maps from a series to the slope of the fit's merit and to the series
    along the curve; and the curve's length."""
    curves, tangents, lengths = (
        TO_COEFFICIENTS @ values.reshape(len(cells), TERMS, -1)
        for values in _geometry(_bend(cells[:, None], NODES).ravel(), time)
    )
    return np.concatenate([tangents, curves], axis=1), lengths[..., 0]


class _Grid:
    def __init__(self, time: Floats) -> None:
        self._time = time
        self._curves, self._tangents, _ = _geometry(BENDS, time)
        self._cells: dict[int, tuple[Floats, Floats]] = {}

    @cached_property
    def _all_cells(self) -> tuple[Floats, Floats]:
        return _cell_maps(np.arange(CELLS), self._time)

    @cached_property
    def _reach(self) -> Floats:
        """A local minimum at a bend is the global one if the residual is below this share of the
        fitted curve's length.

        The residual is at right angles to the curve and its tangent. Another curve loses
        1 − `along` of the merit, and the residual can win back at most its own share times
        `aside`. Halving the bound allows for the bends between those of the grid.
        """
        tangents = self._tangents / np.linalg.norm(self._tangents, axis=1, keepdims=True)
        along, ahead = self._curves @ self._curves.T, tangents @ self._curves.T
        aside = np.sqrt(np.maximum(1 - along**2 - ahead**2, 0) + 1e-15)
        ratios = (1 - along) / aside
        np.fill_diagonal(ratios, np.inf)
        return np.maximum(ratios.min(axis=1), 0) / 2

    def search(self, series: Floats) -> tuple[Ints, Floats]:
        """Each series' cell, which is -1 on the boundary θ = 0 and `CELLS` beyond the last bend.
        Then, or NaN: its place in the cell, its length along the curve, and the curve's own."""
        found = np.full((3, len(series)), np.nan)
        if kernels := active_kernels():
            cells = np.empty(len(series), dtype=np.int64)
            kernels.find_cells(series, self._curves, self._tangents, self._reach, cells)
            kernels.fit_bends(series, cells, *self._all_cells, MAX_ITERATIONS, found)
            return cells, found
        best = np.argmax(series @ self._curves.T, axis=1)
        cells = best - (row_dot(series, self._tangents[best]) <= 0)
        (rows,) = np.nonzero((cells >= 0) & (cells < CELLS) & (series[:, -1] > series[:, 0]))
        if len(rows):
            rows = rows[np.argsort(cells[rows], kind="stable")]
            slope, along, length = self._polynomials(series[rows], cells[rows])
            x = _falling_root(slope)
            found[:, rows] = x, _evaluate(along, x), _evaluate(length, x)
        return cells, found

    def _polynomials(self, series: Floats, cells: Ints) -> Floats:
        """The three polynomials of `_cell_maps`, by power and series. `cells` is sorted."""
        coefficients = np.empty((3 * TERMS, len(series)))
        for a, b in pairwise([0, *(np.flatnonzero(cells[1:] != cells[:-1]) + 1), len(cells)]):
            if (cell := int(cells[a])) not in self._cells:
                self._cells[cell] = _cell_maps(cells[a, None], self._time)
            (both,), (lengths,) = self._cells[cell]
            coefficients[: 2 * TERMS, a:b] = both @ series[a:b].T
            coefficients[2 * TERMS :, a:b] = lengths[:, None]
        return coefficients.reshape(3, TERMS, -1)


@lru_cache(maxsize=64)
def _grid(time_bytes: bytes) -> _Grid:
    return _Grid(np.frombuffer(time_bytes))


def _evaluate(coefficients: Floats, x: Floats) -> Floats:
    """Horner's rule along the first axis."""
    value = coefficients[-1] * x
    for coefficient in coefficients[-2:0:-1]:
        value += coefficient
        value *= x
    return value + coefficients[0]


def _falling_root(slope: Floats) -> Floats:
    """Newton's method in [-1, 1], with bisection where a step would leave the bracket."""
    both = np.zeros((TERMS, 2, slope.shape[1]))
    both[:, 0], both[:-1, 1] = slope, slope[1:] * np.arange(1, TERMS)[:, None]
    low, high = np.full(slope.shape[1], -1.0), np.ones(slope.shape[1])
    x = np.clip(-slope[0::2].sum(axis=0) / slope[1::2].sum(axis=0), low, high)
    for _ in range(MAX_ITERATIONS):
        value, derivative = _evaluate(both, x)
        low, high = np.where(value > 0, x, low), np.where(value < 0, x, high)
        proposal = x - value / derivative
        is_newton = (proposal >= low) & (proposal <= high)
        proposal = np.where(is_newton, proposal, (low + high) / 2)
        error, x = np.where(is_newton, (proposal - x) ** 2, high - low), proposal
        if not (error > 1e-13).any():
            break
    return x


@nan_means_failure
def fit_least_squares(cumulative: Floats, s: Floats) -> tuple[Floats, Floats]:
    """k and θ for each series of H at the times `s`; NaN where no finite minimum exists."""
    shape = cumulative.shape[:-1]
    if len(s) < MIN_POINTS:
        return np.full(shape, np.nan), np.full(shape, np.nan)
    series = as_rows(cumulative)
    cells, (place, along, length) = _grid((s / s[-1]).tobytes()).search(series)
    bend = np.maximum(_bend(cells, place), SMALLEST_BEND**2)
    theta = bend * (length / along)
    k = np.expm1(bend) / (theta * s[-1])
    is_straight = cells < 0
    k[is_straight] = row_dot(series[is_straight], s) / (s @ s)
    theta[is_straight | (bend < SMALLEST_BEND)] = 0
    is_flat = ~(series[:, -1] > series[:, 0])
    k[is_flat] = theta[is_flat] = np.nan
    return k.reshape(shape), theta.reshape(shape)


@nan_means_failure
def least_rmse(cumulative: Floats, s: Floats) -> Floats:
    """The RMSE of each series' fit, by Pythagoras. It is good to about 1e-7 of H."""
    series = as_rows(cumulative)
    cells, (_, along, _) = _grid((s / s[-1]).tobytes()).search(series)
    along = np.where(cells < 0, row_dot(series, s) / np.sqrt(s @ s), along)
    along[~(series[:, -1] > series[:, 0])] = np.nan
    squares = np.maximum(row_dot(series, series) - along**2, 0)
    return np.sqrt(squares / len(s)).reshape(cumulative.shape[:-1])
