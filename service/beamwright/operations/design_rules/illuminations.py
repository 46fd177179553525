"""The transmit antennas that go with a receive antenna, and their continuous counterparts."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from beamwright.antenna.aperture import axis_tapers, taylor_designs
from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import rebuilt, replaced_parts
from beamwright.core.design_rules import transmit as rules
from beamwright.core.design_rules.taylor import first_null_u
from beamwright.core.elements.scalar import Isotropic
from beamwright.core.engine.shared_element import SharedElementPattern
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.types import Bools, Floats
from beamwright.core.units import asin_deg, db_to_power
from beamwright.measure.beam import Beam
from beamwright.measure.beam_lobes import has_difference_taper
from beamwright.measure.broadside import broadside_beam
from beamwright.measure.two_way import TwoWayBeam
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.arrays import LinearArray
from beamwright_schemas.antenna.hardware import Hardware
from beamwright_schemas.antenna.tapers import TaylorTaper, UniformTaper
from beamwright_schemas.antenna.weights import Weights
from beamwright_schemas.design_rules.transmit import TransmitRuleRequest, TransmitStrategyName

# A line source is stood in for by this many elements. Beyond this length it only scales.
_SOURCE_CELLS = 512
_SOURCE_LENGTH = 32.0
# Sampling a source with a few dozen elements moves the maxima of its beam by about this much.
_RIVAL_DB = 0.25
_EVEN_SHAPES = ("split", "quadratic")
_UNIFORM = UniformTaper(type="uniform")

PHASE_SHAPES: dict[TransmitStrategyName, Callable[[Floats], Floats]] = {
    "split": np.abs,
    "sinusoidal": lambda x: np.sin(np.pi * x),
    "quadratic": np.square,
}


@dataclass(frozen=True, eq=False)
class ApertureAxis:
    x: Floats
    """Of each element, from -1 to 1 over `length`."""
    length: float
    """In design wavelengths: between the end elements for edge sampling, else count × spacing."""
    taylor: tuple[float, int] | None
    """Level and nbar."""
    null_u: float
    """The first receive null as length × sin(theta)."""
    reduced: Bools
    """The elements of the reduced uniform aperture."""
    reduced_length: float

    def phase_rad(self, strategy: TransmitStrategyName, request: TransmitRuleRequest) -> float:
        """The factor on the strategy's entry in PHASE_SHAPES (Brock, eqs 8.18, 8.24, 8.33)."""
        if strategy == "split":
            if request.split_deg is None:
                return math.pi * min(rules.SPLIT_PER_NULL * self.null_u, self.length)
            return math.pi * self.length * math.sin(math.radians(request.split_deg))
        if strategy == "quadratic":
            edge_deg = request.quadratic_edge_deg
            return rules.QUADRATIC_EDGE_RAD if edge_deg is None else math.radians(edge_deg)
        if request.sinusoid_amplitude_deg is not None:
            return math.radians(request.sinusoid_amplitude_deg)
        low_db, high_db = rules.SINUSOID_FIT_LEVELS_DB
        if self.taylor is not None and low_db <= self.taylor[0] <= high_db:
            return rules.sinusoid_fit_rad(self.taylor[0])
        return rules.sinusoid_for_null_rad(self.null_u)


def aperture_axes(receive: BuiltAntenna) -> list[ApertureAxis]:
    """Along x, and for a planar array along y."""
    sites, designs, tapers = receive.sites, taylor_designs(receive), axis_tapers(receive)
    null_deg = None if designs else _null_widths_deg(receive)
    grids = (sites.x, sites.width_x, sites.count_x), (sites.y, sites.width_y, sites.count_y)
    axes = []
    for number, (coordinates, width, count) in enumerate(grids[: receive.layout.span.rank]):
        extent = float(np.ptp(coordinates))
        on_edge = bool(designs) and getattr(tapers[number], "sampling", "") == "edge"
        length = extent if on_edge else width
        if null_deg is None:
            null_u = first_null_u(*designs[number])
        else:
            null_u = length * math.sin(math.radians(min(null_deg[number] or 180, 180) / 2))
        if count > 1:
            spacing = width / count
            kept = max(rules.reduced_count(count, null_u * (count - 1) * spacing / length), 1)
            reach, reduced_length = kept * spacing / 2, max(kept - on_edge, 1) * spacing
        else:
            reduced_length = length / max(null_u, 1)
            reach = reduced_length / 2
        axes.append(
            ApertureAxis(
                x=2 * coordinates / length,
                length=length,
                taylor=designs[number] if designs else None,
                null_u=null_u,
                reduced=np.abs(coordinates) < reach,
                reduced_length=reduced_length,
            )
        )
    return axes


def _null_widths_deg(receive: BuiltAntenna) -> list[float | None]:
    """At broadside along x and y; across a difference beam, between its outer nulls."""
    widths_deg = list(broadside_beam(receive).widths.null_deg)
    unsteered = receive.at_broadside()
    if has_difference_taper(receive.model):
        lobe = Beam(
            unsteered, SharedElementPattern(receive.layout, unsteered.ideal_weights, Isotropic())
        )
        lobe_deg = lobe.widths.null_deg[0]
        widths_deg[np.abs(lobe.peak.direction[:2]).argmax()] = lobe_deg and 2 * lobe_deg
    return widths_deg


def uniform_transmit(
    receive: BuiltAntenna, on: Bools, phase_rad: Floats | None = None
) -> BuiltAntenna:
    """The same array and steering hardware, with the elements that are `on` at full drive."""

    def without_attenuation(hardware: Hardware | None) -> Hardware | None:
        hardware = hardware and hardware.model_copy(update={"codes": None})
        return hardware and replaced_parts(hardware, attenuator=None)

    weights = Weights(
        amplitude=None if on.all() else on.astype(float).tolist(),
        phase_deg=None if phase_rad is None else (0.0 - np.degrees(phase_rad)).tolist(),
    )
    ports = receive.model.subarrays
    if ports is not None:
        flat = {"taper": _UNIFORM, "weights": None, "hardware": without_attenuation(ports.hardware)}
        ports = ports.model_copy(update=flat)
    return rebuilt(
        receive,
        taper=_UNIFORM,
        truncation=None,
        weights=None if weights == Weights() else weights,
        hardware=without_attenuation(receive.model.hardware),
        subarrays=ports,
    )


@dataclass(frozen=True)
class SourceFigures:
    """Of a continuous line source's two-way pattern; powers are against the uniform source."""

    sidelobe_db: float | None
    beamwidth_deg: float | None
    pointing_error_deg: float | None
    """None if several maxima are too nearly equal to tell."""
    peak_power: float
    total_power: float


def source_figures(
    axis: ApertureAxis, strategy: TransmitStrategyName, request: TransmitRuleRequest, ratio: float
) -> SourceFigures:
    """Brock's eqs 8.18-8.39 by quadrature, for a Taylor axis at `ratio` times its frequency."""
    assert axis.taylor is not None
    length = min(axis.length * ratio, _SOURCE_LENGTH)
    scale = length / (axis.length * ratio)
    share = axis.reduced_length / axis.length if strategy == "reduced_uniform" else 1.0

    def source(share: float, **fields: TaylorTaper | Weights) -> BuiltAntenna:
        spacing = share * length / _SOURCE_CELLS
        array = LinearArray(type="linear", count=_SOURCE_CELLS, spacing=spacing)
        return build_antenna(Antenna(array=array).model_copy(update=fields))

    taper = TaylorTaper(type="taylor", sidelobe_db=axis.taylor[0], nbar=axis.taylor[1])
    receive = source(1.0, taper=taper)
    transmit = receive if strategy == "tapered" else source(share)
    if strategy in PHASE_SHAPES:
        shape = PHASE_SHAPES[strategy](2 * receive.sites.x / length)
        phase_deg = -np.degrees(axis.phase_rad(strategy, request) * shape)
        transmit = source(share, weights=Weights(phase_deg=phase_deg.tolist()))
    beam = TwoWayBeam(transmit, receive)
    width_deg = beam.widths.half_power_deg[0]
    return SourceFigures(
        sidelobe_db=beam.sidelobe_db,
        beamwidth_deg=width_deg and 2 * asin_deg(scale * math.sin(math.radians(width_deg / 2))),
        pointing_error_deg=None
        if strategy in _EVEN_SHAPES and _has_rival_tops(beam)
        else asin_deg(scale * abs(beam.peak.direction[0])),
        peak_power=beam.peak.power / Beam(receive).peak.power * (share / _SOURCE_CELLS) ** 2,
        total_power=share * rules.transmit_efficiency(transmit.weights),
    )


def _has_rival_tops(beam: TwoWayBeam) -> bool:
    """Whether an even beam is nearly as high on its axis as at a maximum beside it."""
    reach_deg = beam.widths.half_power_deg[0] or 90
    power = beam.pattern.power(from_theta_phi(np.linspace(0, min(reach_deg, 90), 129), 0))
    high = power > beam.peak.power * db_to_power(-_RIVAL_DB)
    return bool(high[0] and (high[1:] & (np.diff(power) > 0)).any())
