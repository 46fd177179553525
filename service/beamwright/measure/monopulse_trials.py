"""The nulls of built copies of a monopulse antenna.

The two channels come from one aperture. An element's gain, phase, failure and displacement, and a
port's errors, lie before the point where they part, so both get the same draw: that of a tolerance
study of the sum. The receiver keeps the scale and the phase that suit the antenna without errors.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.design_rules.random_errors import ErrorVariances
from beamwright.core.errors import InputError
from beamwright.core.hardware.networks import Groups
from beamwright.core.radar.ratios import NODES, Nulls, nulls_of, ratio_of
from beamwright.core.studies.build_errors import ErrorModel
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor, squared_magnitude
from beamwright.core.work import report_progress
from beamwright.measure.batches import chunks_of, declare_items
from beamwright.measure.build_errors import error_model
from beamwright.measure.monopulse import MonopulseCut
from beamwright_schemas.studies.tolerances import BuildErrors

_CHUNK_CELLS, _CHUNK_TRIALS = 1 << 17, 512
# In wavelengths: elements that are this close are the same.
_SAME_PLACE = 1e-6


def shared_errors(
    errors: BuildErrors, total: BuiltAntenna, difference: BuiltAntenna, *, redraw: bool
) -> tuple[ErrorModel, ErrorModel]:
    """A model for each channel. From one seed they draw the same errors."""
    if not _coincide(total.radiation.layout.positions, difference.radiation.layout.positions):
        raise InputError(
            "with errors the channels share their elements; give both the same array, and switch "
            "off by weights what one does not use",
            "difference.array",
        )
    first, second = (error_model(errors, built, redraw=redraw) for built in (total, difference))
    if first.ports and not _coincide(*(b.feed.stages[-2].positions for b in (total, difference))):
        raise InputError(
            "with errors at the ports the channels share them; give both the same subarrays",
            "difference.subarrays",
        )
    if first.ports and list(map(bool, first.insertion)) != list(map(bool, second.insertion)):
        raise InputError(
            "only one channel redraws its insertion, so the ports' errors cannot be shared; give "
            "both the same hardware, or set redraw_calibration to false",
            "difference.hardware",
        )
    # The sum's displacements serve both, whatever the difference has drawn before them.
    return first, replace(second, position_rms=(0.0, 0.0, 0.0))


@dataclass(frozen=True, eq=False)
class NullTrials:
    cut: MonopulseCut
    errors: tuple[ErrorModel, ErrorModel]
    seed: int
    boresight: float
    """Of the antenna without errors, in radians."""

    def run(self, count: int) -> Nulls:
        """With each place as an offset in radians."""
        elements = self.cut.total.layout.count
        each_s = 2e-4 + elements * (7e-7 if any(self.errors[0].position_rms) else 3e-7)
        if self.cut.total.radiation.network or self.cut.difference.radiation.network:
            each_s += 2e-9 * elements**2
        declare_items(count, each_s, 6e7 + 3000 * elements + 40 * count, "trials", "trials")
        found = np.empty((2, count))
        for trials in chunks_of(count, min(_CHUNK_TRIALS, _CHUNK_CELLS / elements)):
            report_progress("trials", trials.start, count)
            found[:, trials.start : trials.stop] = nulls_of(*self._fields(trials))
        report_progress("trials", count, count)
        return Nulls(self.boresight + self._half * found[0], found[1])

    def estimate(self) -> tuple[float, float] | None:
        """For small errors: the mean power in the null, and the rms shift in radians.

        Each channel's error adds its share q of the ratio, times δ + jφ (Mailloux, eq. 7.1). The
        real part of that moves the zero, and the imaginary part fills it.
        """
        cut, errors = self.cut, self.errors[0]
        direction, scales = cut.directions(np.array(self.boresight)), cut.scales()
        total = scales[0] * cut.total.pattern.field(direction[None])
        shares = ratio_of(total, scales[1] * cut.difference.contributions(direction))
        path = (2 * np.pi * float(np.linalg.norm(direction * errors.position_rms))) ** 2
        banks = [(errors.elements, shares, path)]
        if errors.ports:
            network = cut.difference.feed.stages[-1].network
            if not isinstance(network, Groups):
                return None
            real, imag = (np.bincount(network.port, part) for part in (shares.real, shares.imag))
            banks.append((errors.ports, real + 1j * imag, 0.0))
        moved = whole = 0.0
        for spread, own, more_phase in banks:
            variances = ErrorVariances.from_rms(**vars(spread))
            phase = variances.phase + more_phase
            # The scatter of cos φ is all that fills the null if only phases err.
            gain = (1 + variances.amplitude) / variances.survival - 1 + phase**2 / 2
            moved += float(gain * (own.real @ own.real) + phase * (own.imag @ own.imag))
            whole += (gain + phase) * squared_magnitude(own).sum()
        return (max(whole - moved, 0.0), moved**0.5 / cut.slope_per_rad) if whole else None

    @cached_property
    def _half(self) -> float:
        """The window in which nulls are sought: half a beamwidth each way, within the range."""
        cut, (low, high) = self.cut, self.cut.usable_rad
        lobe = cut.lobe_rad(self.boresight)
        half = min((cut.width_rad or np.inf) / 2, 1.5 * lobe)
        return float(min(half, 0.9 * (self.boresight - low), 0.9 * (high - self.boresight)))

    @cached_property
    def _directions(self) -> Floats:
        return self.cut.directions(self.boresight + self._half * NODES)

    @cached_property
    def _responses(self) -> list[Complexes]:
        """Of each channel's radiating elements, behind any coupling: (NODES, N, components)."""
        cut, responses = self.cut, []
        centring = cut.centring(self._directions)[:, None, None]
        for built, scale in zip((cut.total, cut.difference), cut.scales(), strict=True):
            radiation = built.radiation
            alone = replace(radiation, ports=None) if radiation.network else radiation
            factor = scale / np.abs(built.drive.weights).max()
            responses.append(alone.responses(self._directions) * (centring * factor))
        return responses

    def _fields(self, trials: range) -> list[Complexes]:
        """Of each channel, (trials, NODES, components)."""
        weights, displacement = [], None
        for built, errors in zip((self.cut.total, self.cut.difference), self.errors, strict=True):
            beam = built.drive, built.steering_vector, built.frequency_ratio
            drawn, moves = errors.draw(*beam, self.seed, trials)
            network = built.radiation.network
            weights.append(drawn if network is None else network.radiated(drawn))
            displacement = displacement if moves is None else moves
        fields: list[list[Complexes]] = [[], []]
        for node, direction in enumerate(self._directions):
            shift = None if displacement is None else phasor(displacement @ direction)
            for field, own, responses in zip(fields, weights, self._responses, strict=True):
                field.append((own if shift is None else own * shift) @ responses[node])
        return [np.stack(field, axis=1) for field in fields]


def _coincide(first: Floats, second: Floats) -> bool:
    return first.shape == second.shape and bool(np.abs(first - second).max() < _SAME_PLACE)
