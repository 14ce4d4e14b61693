"""Run the controls, the share check, the other settings and the causes, for every comparison."""

from typing import NamedTuple

import numpy as np

from kcor.analysis.preparation.enrollment import Prepared
from kcor.analysis.result.place import Place
from kcor.analysis.result.robustness import Calibration, ControlResult, Robustness
from kcor.analysis.robustness.causes import CausePool, causes_in, has_cause
from kcor.analysis.robustness.controls import calibrate, capped, find_controls, measure_control
from kcor.analysis.robustness.sensitivity import Changes, Sensitivity
from kcor.analysis.robustness.share import SharePool, shares_in
from kcor.analysis.runner import Runner


class Examined(NamedTuple):
    robustness: dict[Place, Robustness]
    controls: tuple[ControlResult, ...]
    calibration: Calibration | None


class Examination:
    """It knows its `controls` and its number of `tasks` before it is run."""

    def __init__(self, prepared: Prepared, more_settings: Changes | None) -> None:
        self._prepared, self._by_cause = prepared, has_cause(prepared)
        self._sensitivity = Sensitivity(prepared.enrollments, more_settings)
        wants_controls = prepared.settings.controls
        self.controls = capped(find_controls(prepared.enrollments)) if wants_controls else []
        self.tasks = len(self.controls) + prepared.tasks * (2 + self._by_cause)

    def run(self, runner: Runner) -> Examined:
        enrollments, settings = self._prepared.enrollments, self._prepared.settings
        controls = tuple(runner.map(measure_control, self.controls))
        has_counts = self._prepared.has_counts
        calibration = calibrate(controls, settings) if has_counts else Calibration("no counts")
        sigma = np.nan if calibration.sigma is None else calibration.sigma
        shares = runner.by_comparison(enrollments, shares_in, SharePool)
        varied = runner.by_comparison(enrollments, self._sensitivity.within, self._sensitivity.pool)
        causes = runner.by_comparison(enrollments, causes_in, CausePool) if self._by_cause else {}
        robustness = {
            place: Robustness(sigma, share, varied[place], causes.get(place, ()))
            for place, share in shares.items()
        }
        return Examined(robustness, controls, calibration)
