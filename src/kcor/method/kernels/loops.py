"""The kernels. Importing this file compiles them, or loads them from Numba's cache.

They share one file and take their constants as arguments, because the cache notices a change only
in a kernel's own file. Arrays are C-contiguous, with a row for each series.
"""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba import float64, int16, int64, uint16

from kcor.core.arrays import Floats, Function, Ints
from kcor.method.kernels.cache_key import keyed_by_source


def _array(kind: Any, dimensions: int) -> Any:
    return numba.types.Array(kind, dimensions, "C", readonly=True)


VECTOR, MATRIX = _array(float64, 1), _array(float64, 2)
INDICES = _array(int64, 1)
RESULT = float64[:, ::1]


def _kernel(*arguments: Any, reorders: bool = True) -> Callable[[Function], Function]:
    """Sums over time may be reordered, so that they run in SIMD. NaN keeps its meaning."""
    options: dict[str, Any] = {
        "fastmath": {"contract", "reassoc"} if reorders else {"contract"},
        "error_model": "numpy",
        "no_cfunc_wrapper": True,
    }

    def compile_(function: Function) -> Any:
        try:
            return numba.njit(arguments, cache=True, **options)(keyed_by_source(function))
        except (RuntimeError, OSError):  # There is nowhere to keep the cache.
            return numba.njit(arguments, **options)(function)

    return compile_


EXP_SERIES = tuple(1 / math.factorial(power) for power in range(13))
# The first part has so few bits that its multiples are exact.
LOG_2_HEAD, LOG_2_TAIL = 0.6931471803691238, 1.9082149292705877e-10
# Up to this value of its argument, seven terms give artanh to the last digit.
ARTANH_REACH = 0.06


@_kernel(float64, reorders=False)
def exp(x: float) -> float:
    """Unlike a call to the C library, this can run in SIMD."""
    x = -709.0 if x < -709.0 else x
    x = 710.0 if x > 710.0 else x
    twos = np.rint(x * (1 / math.log(2)))
    r = x - twos * LOG_2_HEAD - twos * LOG_2_TAIL
    c, r2 = EXP_SERIES, r * r
    even = c[2] + r2 * (c[4] + r2 * (c[6] + r2 * (c[8] + r2 * (c[10] + r2 * c[12]))))
    odd = c[3] + r2 * (c[5] + r2 * (c[7] + r2 * (c[9] + r2 * c[11])))
    # The sum's lowest bits are the biased exponent of 2**twos.
    bits = np.float64(twos + (2.0**52 + 1023)).view(np.int64) << 52
    return (1 + (r + r2 * (even + r * odd))) * np.int64(bits).view(np.float64)


@_kernel(MATRIX, MATRIX, RESULT, reorders=False)
def log_hazard(at_risk: Floats, events: Floats, hazard: Floats) -> None:
    """−log(1 − d/n), which is 2·artanh(d/(2n − d))."""
    for i in range(len(events)):
        beyond = 0
        for t in range(events.shape[1]):
            z = events[i, t] / (2 * at_risk[i, t] - events[i, t])
            y = z * z
            tail = 2 / 3 + y * (2 / 5 + y * (2 / 7 + y * (2 / 9 + y * (2 / 11 + y * (2 / 13)))))
            is_near = abs(z) <= ARTANH_REACH
            hazard[i, t] = z * (2 + y * tail) if is_near else -1.0
            beyond += not is_near
        t = 0
        while beyond:
            if hazard[i, t] == -1:
                hazard[i, t] = -np.log1p(-events[i, t] / at_risk[i, t])
                beyond -= 1
            t += 1


@_kernel(MATRIX, int64, RESULT, reorders=False)
def running_sum(values: Floats, skipped: int, sums: Floats) -> None:
    for i in range(len(values)):
        total = 0.0
        for t in range(values.shape[1]):
            total += values[i, t] if t >= skipped else 0.0
            sums[i, t] = total


@_kernel(MATRIX, MATRIX, MATRIX, MATRIX, INDICES, float64[:, :, ::1], reorders=False)
def poisson_terms(
    at_risk: Floats, events: Floats, hazard: Floats, cumulative: Floats, rows: Ints, terms: Floats
) -> None:
    for i in range(len(events)):
        for place in range(len(rows)):
            t = np.uint64(rows[place])
            terms[0, i, place] = events[i, t]
            terms[1, i, place] = events[i, t] / hazard[i, t] if events[i, t] > 0 else at_risk[i, t]
            terms[2, i, place] = cumulative[i, t] - 0.5 * hazard[i, t]


@_kernel(MATRIX, MATRIX, MATRIX, float64, int64, float64, float64, RESULT)
def fit_decay(
    events: Floats,
    exposure: Floats,
    covariate: Floats,
    lowest: float,
    iterations: int,
    tolerance: float,
    max_step: float,
    found: Floats,
) -> None:
    for i in range(len(events)):
        total = centre = decay = 0.0
        for t in range(events.shape[1]):
            total += events[i, t]
            centre += events[i, t] * covariate[i, t]
        centre /= total
        for _ in range(iterations):
            mass = mean = square = 0.0
            for t in range(events.shape[1]):
                offset = covariate[i, t] - centre
                weight = exposure[i, t] * exp(-decay * offset) if decay else exposure[i, t]
                mass += weight
                mean += weight * offset
                square += weight * offset * offset
            mean /= mass
            spread = np.sqrt(square / mass - mean * mean)
            step = np.minimum(np.maximum(mean / spread, -max_step), max_step) / spread
            step = np.maximum(step, lowest - decay)
            decay += step
            if not abs(step) * spread > tolerance:
                exponent = decay * centre + step * mean - (step * spread) ** 2 / 2
                found[0, i], found[1, i] = total * np.exp(exponent - np.log(mass)), decay
                break


@_kernel(MATRIX, MATRIX, MATRIX, MATRIX, int64, float64, float64, RESULT)
def fit_share(
    events: Floats,
    totals: Floats,
    odds: Floats,
    covariate: Floats,
    iterations: int,
    tolerance: float,
    max_step: float,
    found: Floats,
) -> None:
    points = events.shape[1]
    for i in range(len(events)):
        seen = centre = total = all_odds = decay = 0.0
        for t in range(points):
            seen += events[i, t]
            centre += events[i, t] * covariate[i, t]
            total += totals[i, t]
            all_odds += odds[i, t]
        centre /= seen
        start = seen / (total - seen) / (all_odds / points)
        log_level = np.log(start)
        for iteration in range(iterations):
            expected = moment = mass = mean = square = 0.0
            for t in range(points):
                offset = covariate[i, t] - centre
                fitted = odds[i, t] * (exp(log_level - decay * offset) if iteration else start)
                rest = 1 / (1 + fitted)
                share = totals[i, t] * (fitted * rest)
                expected += share
                moment += share * offset
                mass += share * rest
                mean += share * rest * offset
                square += share * rest * offset * offset
            mean /= mass
            spread = np.sqrt(square / mass - mean * mean)
            rise = (seen - expected) / mass
            tilt = (moment / mass + rise * mean) / spread
            size = np.maximum(abs(rise), abs(tilt))
            damping = np.minimum(1.0, max_step / 2 / size)
            decay += damping * tilt / spread
            log_level += damping * (rise + tilt / spread * mean)
            if not size > tolerance:
                found[0, i], found[1, i] = np.exp(log_level + decay * centre), decay
                break


@_kernel(MATRIX, MATRIX, MATRIX, VECTOR, int64[::1])
def find_cells(
    series: Floats, curves: Floats, tangents: Floats, reach: Floats, cells: Ints
) -> None:
    """Bisection finds a local minimum. Only a series beyond its reach meets every bend."""
    points, last = series.shape[1], len(curves) - 1
    for i in range(len(series)):
        cell, beyond = -1, last + 1
        while beyond - cell > 1:
            middle, rise = (cell + beyond) >> 1, 0.0
            for t in range(points):
                rise += series[i, t] * tangents[middle, t]
            cell, beyond = (middle, beyond) if rise > 0 else (cell, middle)
        near, merit, square = max(cell, 0), 0.0, 0.0
        for t in range(points):
            merit += series[i, t] * curves[near, t]
            square += series[i, t] * series[i, t]
        if cell == last or not square - merit**2 < (reach[near] * merit) ** 2:
            best, highest = 0, -np.inf
            for bend in range(last + 1):
                merit = 0.0
                for t in range(points):
                    merit += series[i, t] * curves[bend, t]
                if merit > highest:
                    best, highest = bend, merit
            rise = 0.0
            for t in range(points):
                rise += series[i, t] * tangents[best, t]
            cell = best - (rise <= 0)
        cells[i] = cell


@_kernel(MATRIX, INDICES, _array(float64, 3), MATRIX, int64, RESULT)
def fit_bends(
    series: Floats, cells: Ints, maps: Floats, lengths: Floats, iterations: int, found: Floats
) -> None:
    """In each series' cell: the root of the slope, and the other two polynomials there."""
    terms = lengths.shape[1]
    own = np.empty(2 * terms)
    for i in range(len(series)):
        cell = cells[i]
        if not 0 <= cell < len(maps):
            continue
        for term in range(0, 2 * terms, 4):  # Four sums at once share their loads.
            a = b = c = d = 0.0
            for t in range(series.shape[1]):
                a += maps[cell, term, t] * series[i, t]
                b += maps[cell, term + 1, t] * series[i, t]
                c += maps[cell, term + 2, t] * series[i, t]
                d += maps[cell, term + 3, t] * series[i, t]
            own[term], own[term + 1], own[term + 2], own[term + 3] = a, b, c, d
        even = odd = 0.0
        for power in range(0, terms, 2):
            even += own[power]
            odd += own[power + 1]
        low, high = -1.0, 1.0
        x = np.minimum(np.maximum(-even / odd, low), high)
        for _ in range(iterations):
            value = derivative = 0.0
            for power in range(terms - 1, -1, -1):
                derivative = derivative * x + value
                value = value * x + own[power]
            low, high = x if value > 0 else low, x if value < 0 else high
            proposal = x - value / derivative
            if low <= proposal <= high:
                error, x = (proposal - x) ** 2, proposal
            else:
                error, x = high - low, (low + high) / 2
            if not error > 1e-13:
                break
        along = length = 0.0
        for power in range(terms - 1, -1, -1):
            along = along * x + own[terms + power]
            length = length * x + lengths[cell, power]
        found[0, i], found[1, i], found[2, i] = x, along, length


@_kernel(MATRIX, VECTOR, INDICES, RESULT, reorders=False)
def rebuild_baseline(hazard: Floats, theta: Floats, marks: Ints, rebuilt: Floats) -> None:
    """Up to each of the rising `marks`, the hazard without its thinning."""
    for i in range(len(hazard)):
        total, growth, start = 0.0, 1.0, 0
        for place, mark in enumerate(marks):
            for t in range(start, mark):
                total += hazard[i, t] * growth
                growth *= 1 + theta[i] * hazard[i, t]
            rebuilt[i, place], start = total, mark


@_kernel(MATRIX, VECTOR, VECTOR, MATRIX, float64, int64, float64[::1])
def fit_thinning(
    hazard: Floats,
    k: Floats,
    shape: Floats,
    depleting: Floats,
    limit: float,
    steps: int,
    thetas: Floats,
) -> None:
    for i in range(len(hazard)):
        low, high, theta = -np.inf, np.inf, thetas[i]
        for _ in range(steps):
            pull = steepness = bend = 0.0
            for t in range(hazard.shape[1]):
                thinning = 1 / (1 + theta * depleting[i, t])
                model, rate = k[i] * shape[t] * thinning, depleting[i, t] * thinning
                slope, excess = model * rate, model - hazard[i, t]
                pull += excess * slope
                steepness += slope * slope
                bend += excess * slope * rate
            step = pull / np.maximum(steepness + 2 * bend, steepness / 4)
            low, high = theta if pull > 0 else low, theta if pull < 0 else high
            proposal = np.minimum(np.maximum(theta + step, 0.0), limit)
            if proposal < low or proposal > high:
                proposal = (low + high) / 2
            change, theta = abs(proposal - theta), proposal
            if not change > 1e-5 * (1 + theta):
                break
        thetas[i] = theta


@_kernel(_array(int16, 2), INDICES, _array(uint16, 2), int16[:, ::1])
def look_up(slots: Ints, tables: Ints, bits: Ints, drawn: Ints) -> int:
    """Returns how many draws fell on slots that hold several values."""
    mask, mixed = np.uint64(slots.shape[1] - 1), 0
    for cell in range(len(tables)):
        table = np.uint64(tables[cell])
        for j in range(drawn.shape[1]):
            value = drawn[cell, j] = slots[table, bits[cell, j] & mask]
            mixed += value < 0
    return mixed


@_kernel(MATRIX, INDICES, INDICES, _array(uint16, 2), int64, VECTOR, int16[:, ::1], reorders=False)
def settle(
    steps: Floats, lowest: Ints, tables: Ints, bits: Ints, mask: int, fractions: Floats, drawn: Ints
) -> None:
    """Choose among the values of each mixed slot, by one of the `fractions` in turn."""
    used = 0
    for cell in range(len(tables)):
        table = tables[cell]
        for j in range(drawn.shape[1]):
            if drawn[cell, j] < 0:
                place, slot = -1 - drawn[cell, j], bits[cell, j] & mask
                while steps[table, place] - slot <= fractions[used]:
                    place += 1
                drawn[cell, j] = lowest[table] + place
                used += 1


@_kernel(_array(int16, 2), _array(int64, 2), INDICES, float64, RESULT, RESULT, reorders=False)
def counts_of_cells(
    small: Ints, large: Ints, places: Ints, size: float, at_risk: Floats, events: Floats
) -> None:
    """`small` is by cell and replicate, and `large` by replicate and cell. `places` gives their
    cells' order among the exits."""
    rows = events.shape[1]
    cells = np.zeros(2 * rows + 1)
    for i in range(len(events)):
        for cell in range(len(small)):
            cells[np.uint64(places[cell])] = small[cell, i]
        for cell in range(large.shape[1]):
            cells[np.uint64(places[len(small) + cell])] = large[i, cell]
        left = size
        for t in range(rows):
            at_risk[i, t], events[i, t] = left, cells[t]
            left -= cells[t] + cells[rows + t]
