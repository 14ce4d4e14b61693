"""Kirsch's checks across doses and ages (his Section 5.2 and the notes to his Table C.1).

He gives no limits, so each takes the reading that a real result passes most easily.
"""

import numpy as np
import pandas as pd

from kcor.core.arrays import Bools, Floats


def doses_are_ordered(reference_theta: Floats, theta: Floats) -> Bools:
    """The undosed are at least as varied as the dosed."""
    return reference_theta >= theta


def falls_with_age(theta: Floats) -> Bools:
    """The last axis has the strata, oldest first. He does not demand a fall at every step, so
    it is enough that most pairs of strata show one."""
    older, younger = np.triu_indices(theta.shape[-1], 1)
    return np.sign(theta[..., younger] - theta[..., older]).sum(axis=-1) > 0


def has_reversal(comparisons: pd.DataFrame) -> bool:
    """Whether one anchored interval lies wholly above 1 and another wholly below, among the
    results that pass his diagnostics. He would not interpret the others."""
    passing = comparisons[comparisons.paper_gate.eq(True)]
    return bool((passing.anchored_lower > 1).any() and (passing.anchored_upper < 1).any())
