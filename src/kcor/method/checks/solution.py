"""Did the fit find its parameters, and did it keep them?"""

import numpy as np

from kcor.core.arrays import Bools
from kcor.method.checks.interface import Advice, CohortCheck, Values


class Solved(CohortCheck):
    name = "solved"
    tests = "the quiet window determines the fit's parameters"
    refusal = "no fit"
    advice = Advice.OTHER_WINDOW

    @property
    def passed(self) -> Bools:
        return ~np.isnan(self.fit.k)

    def values(self) -> Values:
        return {"k": self.fit.k, "theta": self.fit.theta}


class ThetaKept(CohortCheck):
    name = "reset"
    tests = "the fit did not give up on θ and set it to 0"
    refusal = "θ reset"
    advice = Advice.OTHER_WINDOW

    @property
    def passed(self) -> Bools:
        return ~self.fit.gave_up

    def values(self) -> Values:
        return {"cause": "" if self.passed else self.fit.why_it_gave_up()}

    def columns(self) -> Values:
        return {"theta_reset": self.fit.gave_up}
