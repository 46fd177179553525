"""The weights that a mask sets, and the antenna that they make at each scan and frequency."""

from functools import cached_property
from itertools import product

import numpy as np
from scipy import sparse

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import rebuilt, require_free_steering
from beamwright.antenna.ports import Ports, ports_of, wanted_signal
from beamwright.antenna.reweight import kept_gain, realizing
from beamwright.core.errors import InputError
from beamwright.core.synthesis.masks.problem import WeightRules
from beamwright.core.types import Complexes
from beamwright.core.units import db_to_field
from beamwright.core.work import checkpoint
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.synthesis.masks import MaskRequest

# With no bound at all on the fed power, the optimum is superdirective beyond any use.
_LEAST_EFFICIENCY = 1e-3


class Settings:
    """The weights are those of the elements that are on, or of the ports, steering included. With
    scans or frequencies they are those of the antenna's own `steer` at its design frequency."""

    def __init__(self, request: MaskRequest, sent: BuiltAntenna) -> None:
        self._request, self.sent = request, sent
        self.steered = bool(request.scans or request.frequencies_hz)
        if request.frequencies_hz and sent.model.frequency_hz is None:
            raise InputError(
                "frequencies_hz needs the design frequency; give it", "antenna.frequency_hz"
            )
        if request.scans and sent.model.active_sector and not request.keep_weights:
            raise InputError(
                "the sector follows the beam, so no one set of weights serves several scans; "
                "leave it out, or make a mask for each steer",
                "antenna.active_sector",
            )
        off_design = self.steered and sent.frequency_ratio != 1
        self._base = rebuilt(sent, operating_frequency_hz=None) if off_design else sent
        self._on = np.flatnonzero(self._base.ideal_weights)

    @cached_property
    def _ports(self) -> Ports | None:
        return None if self.sent.model.subarrays is None else ports_of(self._base)

    @cached_property
    def kept(self) -> Complexes:
        """The weights as they were sent."""
        if self._ports is not None:
            return self._ports.quiescent
        return np.asarray(self._base.ideal_weights * kept_gain(self._base.feed.stages[-1]))[
            self._on
        ]

    def antenna(self, weights: Complexes) -> Antenna:
        if self._ports is None:
            every = np.zeros(self.sent.layout.count, dtype=complex)
            every[self._on] = weights
            antenna = realizing(self._base, every)
        else:
            antenna = self._ports.antenna(weights)
        return antenna.model_copy(
            update={"operating_frequency_hz": self.sent.model.operating_frequency_hz}
        )

    def beams(self, built: BuiltAntenna) -> list[BuiltAntenna]:
        """At each scan and frequency."""
        request = self._request
        if request.scans:
            require_free_steering(built.model)
        tuned = [built.operated_at(hz) for hz in request.frequencies_hz or []] or [built]
        if not request.scans:
            return tuned
        return [each.steered_to(scan) for scan, each in product(request.scans, tuned)]

    @cached_property
    def planned(self) -> list[BuiltAntenna]:
        """The `beams` of an antenna that is fed as the result will be."""
        if not self.steered or self._request.keep_weights:
            return self.beams(self.sent)
        return self.beams(build_antenna(self.antenna(self.kept)))

    def spread(self, beam: BuiltAntenna) -> sparse.csr_array:
        """From the weights to those of the elements, for one of `planned`."""
        checkpoint()
        if self._ports is not None:
            ports = ports_of(beam) if self.steered else self._ports
            return (ports.spread @ sparse.diags_array(_change(ports.quiescent, self.kept))).tocsr()
        on = self._on
        turn = _change(wanted_signal(beam)[on], self.kept) if self.steered else np.ones(len(on))
        shape = beam.layout.count, len(on)
        return sparse.csr_array((turn, (on, np.arange(len(on)))), shape, dtype=complex)

    @property
    def rules(self) -> WeightRules:
        request, ports = self._request, self._ports
        stage = self._base.feed.stages[-1 if ports is None else -2]
        range_db, gain = request.max_amplitude_range_db, kept_gain(stage)
        if range_db is None and stage.channels.attenuator is not None:
            # Corrected or not, the insertion gain comes on top of what the attenuator sets.
            range_db = stage.channels.attenuator.range_db
            gain = db_to_field(stage.channels.insertion_gain_db)
        if stage.supply is not None:
            gain = gain * stage.supply.amplitude
        numbers, share = (self._on, 1.0) if ports is None else (ports.numbers, ports.norms)
        return WeightRules(
            min_efficiency=0.0 if request.phase_only else request.min_taper_efficiency,
            max_fed_power=1 / max(request.min_taper_efficiency, _LEAST_EFFICIENCY),
            phase_only=request.phase_only,
            amplitude_floor=None if range_db is None else float(db_to_field(-range_db)),
            gain=np.broadcast_to(gain, len(stage.amplitude))[numbers] * share,
            share=share,
        )


def _change(after: Complexes, before: Complexes) -> Complexes:
    """With an rms of 1. Its size varies where a channel's loss depends on its state."""
    ratio = after / before
    return np.asarray(ratio * np.sqrt(len(ratio)) / np.linalg.norm(ratio))
