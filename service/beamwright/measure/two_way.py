"""The two-way pattern and its figures."""

import math
from functools import cached_property

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.directions import bearing_of, lobe_of
from beamwright.core.design_rules.transmit import transmit_efficiency
from beamwright.core.engine.product import ProductPattern, product_of
from beamwright.core.errors import TooLargeError, located
from beamwright.core.geometry.directions import normalized
from beamwright.core.metrics.lobes import Peak, Region
from beamwright.core.metrics.main_lobe import MainLobes, power_shares
from beamwright.core.types import Bools, Complexes, Floats
from beamwright.core.units import db_to_field, field_to_db, power_to_db
from beamwright.measure.analysis import beamwidth_of
from beamwright.measure.beam import Beam
from beamwright.measure.beam_lobes import BeamLobes, has_difference_taper, lobe_search_s
from beamwright.measure.pattern_notices import MAX_LISTED_LOBES
from beamwright.measure.polarization import reference_of
from beamwright_schemas.base import Notice
from beamwright_schemas.two_way import TwoWayFigures, TwoWayResult
from beamwright_schemas.warning_codes import WarningCode, prefixed

MISALIGNED_DB = 3.0

# Fields that match this poorly make the product of the power patterns misleading.
_UNMATCHED_DB = 1.0
# The other figures of a huge aperture do not wait longer than this for its integral.
_MAX_INTEGRAL_S = 10.0
_PATH = np.linspace(0, 1, 65)
_FINE_PATH = np.linspace(0, 1, 513)[1:]


class TwoWayBeam(Beam):
    """The product of two antennas' patterns, under the receive antenna's command."""

    pattern: ProductPattern

    def __init__(self, transmit: BuiltAntenna, receive: BuiltAntenna) -> None:
        super().__init__(receive, product_of(transmit.pattern, receive.pattern))
        self.transmit = transmit

    @cached_property
    def lobes(self) -> BeamLobes:
        finder, peak = self._finder, self.peak
        with located(self.built.location):
            beams = self._beams
            replicas = finder.grating_lobes(beams)
            return BeamLobes(peak, replicas, finder.highest_other(beams, replicas, self._on_top))

    def sidelobe_outside(self, excluded: Region) -> Peak | None:
        def outside(directions: Floats) -> Bools:
            return self._on_top(directions) | excluded(directions)

        with located(self.built.location):
            return self._finder.highest_other(self._beams, self.replicas, outside)

    def integrated_sidelobe_db(self) -> float | None:
        pattern = self.pattern
        if pattern.integral_s() > _MAX_INTEGRAL_S:
            return None
        try:
            ratio = power_shares([MainLobes(pattern, self._beams, pattern.mean_power())])[0]
        except TooLargeError:
            return None
        return ratio.integrated_sidelobe and float(power_to_db(ratio.integrated_sidelobe))

    @cached_property
    def difference(self) -> BeamLobes | None:
        """The lobes of the antenna that has a difference beam, and so gives the product a null."""
        for built in (self.built, self.transmit):
            own = Beam(built)
            if own.is_focused or own.lobes.difference is None:
                continue
            # A spoiled transmit beam can be odd about a null far outside the receive beam.
            directions = np.stack([own.lobes.difference.null.direction, self.peak.direction])
            on_null, on_peak = self.built.pattern.power(directions)
            if built is self.built or has_difference_taper(built.model) or on_null > on_peak / 2:
                return own.lobes
        return None

    @property
    def null(self) -> Floats | None:
        pair = self.difference and self.difference.difference
        return pair.null.direction if pair else None

    @cached_property
    def _beams(self) -> list[Peak]:
        """The peak, and the first maximum on either side of a null."""
        if self.difference is None or self.null is None:
            return [self.peak]
        search, null = self._finder.search, self.null
        ends = np.array([lobe.direction for lobe in self.difference.beams])
        # A narrower sum beam cuts each lobe into several, so a climb from the lobe goes astray.
        path = normalized(null + _FINE_PATH[:, None, None] * (ends - null))
        power = self.pattern.power(path.reshape(-1, 3)).reshape(-1, 2)
        # Two difference beams leave a tiny lobe between their nulls.
        falls = (np.diff(power, axis=0, append=0) < 0) & (power >= 1e-2 * power.max(axis=0))
        tops = search.summits(path[falls.argmax(axis=0), [0, 1]])
        places = search.place(np.concatenate([tops.directions, self.peak.direction[None]]))
        far = np.linalg.norm(places[:2] - places[2], axis=1).argmax()
        return [self.peak, Peak(tops.directions[far], float(tops.power[far]))]

    def _on_top(self, directions: Floats) -> Bools:
        """Within a half-power beam. A shaped transmit beam leaves several maxima there."""
        on_top = np.zeros(len(directions), dtype=bool)
        if not len(directions):
            return on_top
        power = self.pattern.power(directions)
        for beam in self._beams:
            inside = power > beam.power / 2
            if inside.any():
                path = self._finder.search.profile(beam.direction, directions[inside], _PATH)
                on_top[inside] |= path.min(axis=1) > beam.power / 2
        return on_top


def two_way_result(
    transmit: Beam, receive: Beam, beam: TwoWayBeam, *, integrated: bool = False
) -> TwoWayResult:
    """The `integrated` sidelobes take an integral over the sphere."""
    warnings = [*_own_notices(transmit), *_own_notices(receive)]
    peak, built = beam.peak, receive.built
    loss_db = _misalignment_loss_db(transmit, receive, beam)
    warnings += alignment_notices(transmit, receive, beam)
    warnings += polarization_notices(transmit, receive, peak.direction)
    warnings += _frequency_notices(transmit.built, built)
    return TwoWayResult(
        peak=bearing_of(peak.direction, built.commanded_phi_deg),
        null=None if beam.null is None else bearing_of(beam.null, built.commanded_phi_deg),
        beamwidth=beamwidth_of(beam.widths),
        peak_sidelobe=beam.sidelobe,
        grating_lobes=[lobe_of(lobe, peak) for lobe in beam.replicas[:MAX_LISTED_LOBES]],
        transmit_efficiency_db=float(power_to_db(transmit_efficiency(transmit.built.weights))),
        directivity_product_db=transmit.directivity_dbi + receive.directivity_dbi - loss_db,
        misalignment_loss_db=loss_db,
        integrated_sidelobe_db=beam.integrated_sidelobe_db() if integrated else None,
        warnings=warnings,
    )


def two_way_s(product: ProductPattern) -> float:
    """Estimated time for the lobes and the integral of a two-way pattern."""
    integral_s = product.integral_s()
    return (
        2 * lobe_search_s(product)
        + product.work_s(5000)
        + integral_s * (integral_s <= _MAX_INTEGRAL_S)
    )


def two_way_figures(beam: TwoWayBeam) -> TwoWayFigures:
    result = two_way_result(Beam(beam.transmit), Beam(beam.built), beam, integrated=True)
    return TwoWayFigures(**{name: getattr(result, name) for name in TwoWayFigures.model_fields})


def two_way_field(transmit: Beam, receive: Beam, directions: Floats) -> Complexes:
    """Of a polarized antenna, its own linear co-polar component counts."""
    product = np.ones(len(directions), dtype=complex)
    for beam in (transmit, receive):
        field = beam.pattern.field(directions)
        if beam.built.radiation.element.polarized:
            reference = reference_of(beam.built, beam.pattern, beam.peak)
            product *= reference.linear(field, directions)[0]
        else:
            product *= field[:, 0]
    return product


def alignment_notices(transmit: Beam, receive: Beam, beam: TwoWayBeam) -> list[Notice]:
    off_axis_db = _off_axis_db(transmit, receive, _misalignment_loss_db(transmit, receive, beam))
    if off_axis_db <= MISALIGNED_DB:
        return []
    message = (
        f"the beams miss each other by {off_axis_db:.1f} dB; give both antennas the same steer"
    )
    return [WarningCode.beams_misaligned.notice(message)]


def polarization_notices(transmit: Beam, receive: Beam, direction: Floats) -> list[Notice]:
    """An echo keeps or reverses the hand, by its number of bounces, so either counts as matched."""
    if not all(beam.built.radiation.element.polarized for beam in (transmit, receive)):
        return []
    sent, heard = (beam.pattern.field(direction[None])[0] for beam in (transmit, receive))
    matched = float(np.linalg.norm(sent) * np.linalg.norm(heard))
    best = max(abs(sent @ heard), abs(np.vdot(sent, heard)))
    if best >= matched * db_to_field(-_UNMATCHED_DB):
        return []
    message = (
        "the polarizations are taken as matched, but an echo that keeps its polarization loses "
        f"{-field_to_db(best / matched):.1f} dB between these antennas; polarize them alike, or "
        "allow for it in the target's cross section"
    )
    return [WarningCode.part_left_out.notice(message)]


def _frequency_notices(transmit: BuiltAntenna, receive: BuiltAntenna) -> list[Notice]:
    sent_hz, heard_hz = transmit.operating_hz, receive.operating_hz
    if sent_hz is None or heard_hz is None or math.isclose(sent_hz, heard_hz, rel_tol=1e-9):
        return []
    message = (
        f"transmit operates at {sent_hz:.10g} Hz and receive at {heard_hz:.10g} Hz, and each "
        "pattern is taken at its own; for an echo, give both one operating_frequency_hz"
    )
    return [WarningCode.other_frequency.notice(message)]


def _misalignment_loss_db(transmit: Beam, receive: Beam, beam: TwoWayBeam) -> float:
    return max(float(power_to_db(transmit.peak.power * receive.peak.power / beam.peak.power)), 0.0)


def _off_axis_db(transmit: Beam, receive: Beam, loss_db: float) -> float:
    """A sum beam is aligned with a difference beam if it points at the null, not at a lobe."""
    for one, other in ((transmit, receive), (receive, transmit)):
        if other.lobes.difference and not one.lobes.difference:
            on_null = one.pattern.power(other.lobes.difference.null.direction[None])[0]
            return -float(power_to_db(on_null / one.peak.power))
    return loss_db


def _own_notices(beam: Beam) -> list[Notice]:
    built = beam.built
    notices = [*built.warnings, *beam.notices]
    return prefixed(f"{built.location}: ", notices)
