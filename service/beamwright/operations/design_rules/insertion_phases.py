"""Whether calibrated insertion phases make the rounding error random (Brock, section 2.2)."""

import math

import numpy as np

from beamwright.core.design_rules import phase_shifters as rules
from beamwright.core.design_rules.phase_shifters import phase_spread_deg
from beamwright.core.units import phasor
from beamwright_schemas.antenna.hardware import Insertion
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.design_rules.phase_shifter import InsertionSpread, PhaseShifterRuleRequest

_DENSITY_POINTS = 41
# A spread drawn from a finite list falls a little short of the one that it was made with.
_ENOUGH_STEPS = 0.45


class InsertionPhases:
    """Those of the request, or else the antenna's own."""

    def __init__(self, own: Insertion | None, request: PhaseShifterRuleRequest) -> None:
        self.model = own
        if request.insertion_phase_rms_deg is not None:
            changes = {"phase_deg": None, "phase_rms_deg": request.insertion_phase_rms_deg}
            self.model = (own or Insertion(seed=request.seed)).model_copy(update=changes)
        model = self.model or Insertion()
        self._listed_deg = np.array(model.phase_deg or [0.0])
        self.spread_deg = model.phase_rms_deg or phase_spread_deg(self._listed_deg)

    def randomise(self, step_deg: float) -> bool:
        if self.spread_deg < _ENOUGH_STEPS * step_deg:
            return False
        if self.model is not None and self.model.phase_rms_deg:
            return True
        # A ramp, or phases whole steps apart, have a wide spread and leave the error periodic.
        # Neighbours then differ alike. For random phases the mean below is about 1/√N.
        differences = phasor(np.diff(self._listed_deg) / step_deg)
        return bool(abs(differences.mean()) < min(3 / math.sqrt(len(differences)), 0.9))


def insertion_spread(step_deg: float, spread_deg: float) -> InsertionSpread:
    error_steps = np.linspace(-0.5, 0.5, _DENSITY_POINTS)
    density = rules.error_density(error_steps, spread_deg / step_deg)
    return InsertionSpread(
        min_phase_rms_deg=step_deg / 2,
        phase_rms_deg=spread_deg,
        edge_over_center=RuleFigure(
            estimate=rules.edge_over_centre_fit(spread_deg / step_deg),
            measured=float(density[0] / density[_DENSITY_POINTS // 2]),
        ),
        error_deg=(error_steps * step_deg).tolist(),
        density_per_deg=(density / step_deg).tolist(),
    )
