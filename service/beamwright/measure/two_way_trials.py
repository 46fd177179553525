"""The two-way figures of built copies of a transmit and a receive antenna."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.engine.displaced import Displaced
from beamwright.core.engine.product import product_of
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.directions import angle_between_deg
from beamwright.core.metrics.lobes import Peak
from beamwright.core.studies.build_errors import ErrorModel
from beamwright.core.types import Bools, Floats
from beamwright.core.units import FLOOR_DB, power_to_db
from beamwright.core.work import checkpoint
from beamwright.measure.build_errors import error_model
from beamwright.measure.trials import displaced_pattern
from beamwright.measure.two_way import TwoWayBeam, two_way_s
from beamwright_schemas.studies.tolerances import BuildErrors, TwoWayToleranceRequest

Pair = tuple[BuiltAntenna, BuiltAntenna]

# Of the random numbers. Shared errors are those of a one-way study with the same seed.
_TRANSMIT_STREAM, _RECEIVE_STREAM = 31, 32
# In wavelengths: elements that are this close are the same.
_SAME_PLACE = 1e-6
_APART = "; or give these errors as transmit_errors and receive_errors"


def pair_errors(request: TwoWayToleranceRequest, pair: Pair) -> list[ErrorModel]:
    """A model for each antenna. From one seed they draw the shared errors alike."""
    owns = (request.transmit_errors, _TRANSMIT_STREAM), (request.receive_errors, _RECEIVE_STREAM)
    models = []
    for built, (errors, stream) in zip(pair, owns, strict=True):
        location = f"{built.location}_errors"
        own = error_model(errors, built, redraw=request.redraw_calibration, location=location)
        shared = error_model(request.shared_errors, built, redraw=False, location="shared_errors")
        models.append(replace(own, stream=stream, shared=shared if shared.is_random else None))
    if models[0].shared:
        _check_sharing(request.shared_errors, models[0].shared, pair)
    return models


def _check_sharing(errors: BuildErrors, shared: ErrorModel, pair: Pair) -> None:
    def coincide(level: int) -> bool:
        first, second = (
            built.feed.stages[-level].positions * built.wavelength / pair[0].wavelength
            for built in pair
        )
        return first.shape == second.shape and bool(np.abs(first - second).max() < _SAME_PLACE)

    if pair[0].model.length_unit != pair[1].model.length_unit or not coincide(1):
        raise InputError(
            "only the same elements can share errors; give both antennas the same array and "
            f"length_unit, and switch off by weights what one does not use{_APART}",
            "shared_errors",
        )
    if (shared.ports or errors.subarray_stuck_bit_probability) and not coincide(2):
        raise InputError(
            f"only the same ports can share errors; give both the same subarrays{_APART}",
            "shared_errors",
        )
    for level, probability in enumerate(shared.stuck_bits, start=1):
        shifters = (built.feed.stages[-level].channels.phase_shifter for built in pair)
        if probability and len({shifter and shifter.count for shifter in shifters}) > 1:
            raise InputError(
                f"only one phase shifter can share stuck bits; give both the same bits{_APART}",
                "shared_errors",
            )


@dataclass(frozen=True, eq=False)
class TwoWayTrials:
    """Called with the numbers of trials. Rows: sidelobe and gain loss in dB, pointing error in
    degrees, and integrated sidelobes in dB, which are NaN where they are not resolved."""

    pair: Pair
    errors: list[ErrorModel]
    nominal: Peak
    seed: int

    def __call__(self, trials: Sequence[int]) -> Floats:
        return np.array([self._figures(trial) for trial in trials], dtype=float).T

    def each_s(self) -> float:
        copies = self._copies(0) or self.pair
        pattern = product_of(copies[0].pattern, copies[1].pattern)
        pairing_s = sum(
            any(errors.insertion) * built.feed.pairing_s
            for built, errors in zip(self.pair, self.errors, strict=True)
        )
        return two_way_s(pattern) + pairing_s

    def _copies(self, trial: int) -> list[BuiltAntenna]:
        """None at all if either antenna has no working element."""
        copies = []
        for built, errors in zip(self.pair, self.errors, strict=True):
            beam = built.drive, built.steering_vector, built.frequency_ratio
            drawn, moves = errors.draw(*beam, self.seed, [trial])
            weights, radiation = drawn[0] / np.abs(built.drive.weights).max(), built.radiation
            if not weights.any():
                return []
            with located(built.location):
                if moves is None:
                    pattern = radiation.pattern(weights)
                else:
                    side = self.nominal.direction
                    pattern = displaced_pattern(radiation, weights, moves[0], side)
            copies.append(built.as_built(weights, pattern))
        return copies

    def _figures(self, trial: int) -> list[float | None]:
        checkpoint()
        if not (copies := self._copies(trial)):
            return [0.0, -FLOOR_DB, 180.0, None]
        beam = TwoWayBeam(*copies)
        peak, sidelobe, aim = beam.peak, beam.lobes.sidelobe, beam.null
        if aim is None:
            # An error can lift a grating lobe over the beam, which has not moved for that.
            nominal = self.nominal.direction
            aim = max([peak, *beam.replicas], key=lambda lobe: lobe.direction @ nominal).direction
        moved = [copy.pattern for copy in copies if isinstance(copy.pattern, Displaced)]

        def on_flank(tops: Floats) -> Bools:
            return np.asarray(np.any([part.on_flank(tops, beam.pattern) for part in moved], axis=0))

        if moved and sidelobe and on_flank(sidelobe.direction[None])[0]:
            sidelobe = beam.sidelobe_outside(on_flank)
        return [
            min(float(power_to_db(sidelobe.power / peak.power)), 0.0) if sidelobe else FLOOR_DB,
            0 - float(power_to_db(peak.power / self.nominal.power)),
            float(angle_between_deg(aim, self.pair[1].commanded)),
            beam.integrated_sidelobe_db(),
        ]
