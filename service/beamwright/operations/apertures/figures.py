"""Continuous line and circular apertures."""

import math

import numpy as np

from beamwright.antenna import taper_notices
from beamwright.antenna.distributions import continuous_source, sound_nbar
from beamwright.core.errors import InputError, located
from beamwright.core.tapers import figures, nbar
from beamwright.core.tapers.circles import uniform_circle
from beamwright.core.tapers.distribution import Distribution
from beamwright.core.tapers.lobes import SEARCH_MARGIN, SourcePattern, source_pattern
from beamwright.core.tapers.radiation import radiator
from beamwright.core.units import field_to_db, phasor, power_to_db
from beamwright.core.work import declare_cost
from beamwright_schemas.antenna.tapers import CircularTaper, TaylorDesign, UniformTaper
from beamwright_schemas.apertures import (
    ApertureBeam,
    ApertureField,
    ApertureLobe,
    ApertureParameters,
    AperturePattern,
    ApertureRequest,
    ApertureResult,
    EnclosedPower,
    NbarChoice,
)
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

# A uniform circle keeps 99.8 % of its power within this U.
_ENCLOSED_POWER_REACH = 128.0


def analyse_aperture(request: ApertureRequest) -> ApertureResult:
    """Distribution, pattern, sidelobes, widths and efficiencies of a continuous aperture.

    Central blockage and a quadratic phase error act on every figure. The result also gives the
    edge level or the parameter that reaches a sidelobe level, and on request the best nbar.
    """
    if request.scan_deg and request.size is None:
        raise InputError("a scan angle needs the size in wavelengths as well", "size")
    with located("distribution"):
        source = _source(request)
    phase_turns = request.quadratic_phase_deg / 360
    # A quadratic phase error spreads the beam out to the slope of the phase at the edge.
    needed_u = source.reach + 4 * abs(phase_turns) + SEARCH_MARGIN
    listed_u = request.max_normalized_angle or float(math.ceil(needed_u))
    max_u = max(needed_u, listed_u, _ENCLOSED_POWER_REACH if request.beam_efficiencies else 0)
    aperture = radiator(source, max_u, blockage=request.blockage_ratio, phase_turns=phase_turns)
    pattern = source_pattern(aperture, max_u)

    ideal_u, ideal_efficiency = figures.ideal_peak(source)
    blocked = radiator(source, max_u, blockage=request.blockage_ratio) if phase_turns else aperture
    fed = blocked if request.blocked_power == "unexcited" else radiator(source, 0)
    blocked_efficiency = float(abs(blocked.pattern(ideal_u)[0]) ** 2) / fed.mean_power()
    efficiency = min(float(abs(aperture.pattern(ideal_u)[0]) ** 2) / fed.mean_power(), 1.0)
    taper_efficiency = figures.taper_efficiency(source)
    blockage_efficiency = blocked_efficiency / ideal_efficiency if request.blockage_ratio else 1.0

    edges = figures.half_power_edges(pattern)
    lobes = [
        ApertureLobe(normalized_angle=u, level_db=level_db)
        for u, level_db in np.column_stack(pattern.sidelobes()).tolist()
    ]
    first = _first_sidelobe(lobes, pattern)
    lowest_u = -listed_u if source.left_zeros else 0.0
    enclosing = figures.enclosing_angles(aperture, pattern, request.beam_efficiencies)
    samples_u = np.linspace(-listed_u, listed_u, request.sample_count)
    return ApertureResult(
        first_sidelobe_db=first.level_db if first else None,
        peak_sidelobe_db=max((lobe.level_db for lobe in lobes), default=None),
        taper_efficiency=taper_efficiency,
        phase_efficiency=min(efficiency / (taper_efficiency * blockage_efficiency), 1.0),
        blockage_efficiency=blockage_efficiency,
        aperture_efficiency=efficiency,
        beam_efficiency=figures.beam_efficiency(aperture, pattern, *pattern.beam),
        edge_db=_edge_db(source),
        normalized_beamwidth=edges[1] - edges[0],
        normalized_null_to_null=pattern.beam[1] - pattern.beam[0],
        normalized_peak=float(pattern.lobes_u[pattern.main]),
        normalized_edges=list(edges),
        beam_broadening=(edges[1] - edges[0]) / figures.UNIFORM_WIDTH[source.shape],
        normalized_zeros=[u for u in pattern.nulls_u.tolist() if lowest_u < u <= listed_u],
        sidelobes=[lobe for lobe in lobes if lowest_u < lobe.normalized_angle <= listed_u],
        enclosed_power=[
            EnclosedPower(beam_efficiency=fraction, normalized_angle=u)
            for fraction, u in zip(request.beam_efficiencies, enclosing, strict=True)
        ],
        beam=_beam(request, pattern, edges, first, efficiency),
        parameters=_parameters(source),
        nbar_choice=_nbar_choice(request) if request.find_nbar else None,
        field=_field(request, source),
        pattern=AperturePattern(
            normalized_angle=samples_u.tolist(),
            power_db=field_to_db(pattern.field(samples_u) / pattern.peak).tolist(),
        ),
        warnings=_warnings(request, source, pattern, enclosing),
    )


def _source(request: ApertureRequest) -> Distribution:
    taper = request.distribution
    if isinstance(taper, UniformTaper) and request.shape == "circle":
        return uniform_circle()
    if isinstance(taper, CircularTaper) and request.shape == "line":
        raise InputError(
            f"{taper.type} is for a circle; a line takes taylor, bayliss, taylor_one_parameter, "
            "parabolic, gaussian and the other line tapers",
            "type",
        )
    if not isinstance(taper, CircularTaper) and request.shape == "circle":
        raise InputError(
            f"{taper.type} is for a line; a circle takes uniform, taylor_circular, "
            "bayliss_circular, hansen, parabolic_circular or gaussian_circular",
            "type",
        )
    return continuous_source(taper)


def _first_sidelobe(lobes: list[ApertureLobe], pattern: SourcePattern) -> ApertureLobe | None:
    above = [lobe for lobe in lobes if lobe.normalized_angle > pattern.beam[1]][:1]
    below = [lobe for lobe in lobes if lobe.normalized_angle < pattern.beam[0]][-1:]
    return max(above + below, key=lambda lobe: round(lobe.level_db, 6), default=None)


def _edge_db(source: Distribution) -> float:
    centre, edge = np.abs(source.field(np.array([0, 0.5 if source.shape == "line" else 1.0])))
    return float(
        field_to_db(edge / (figures.largest_field(source) if source.difference else centre))
    )


def _beam(
    request: ApertureRequest,
    pattern: SourcePattern,
    edges: tuple[float, float],
    first: ApertureLobe | None,
    efficiency: float,
) -> ApertureBeam | None:
    size, scan_rad = request.size, math.radians(request.scan_deg)
    if size is None:
        return None

    def angle_deg(u: float) -> float | None:
        sine = math.sin(scan_rad) + u / size
        return math.degrees(math.asin(sine)) if abs(sine) <= 1 else None

    def width_deg(low_u: float, high_u: float) -> float | None:
        low, high = angle_deg(low_u), angle_deg(high_u)
        return None if low is None or high is None else high - low

    uniform = 2 * size if request.shape == "line" else (math.pi * size) ** 2 * math.cos(scan_rad)
    return ApertureBeam(
        peak_deg=angle_deg(pattern.lobes_u[pattern.main]),
        lower_edge_deg=angle_deg(edges[0]),
        upper_edge_deg=angle_deg(edges[1]),
        beamwidth_deg=width_deg(*edges),
        null_to_null_deg=width_deg(*pattern.beam),
        first_sidelobe_deg=angle_deg(first.normalized_angle) if first else None,
        estimated_directivity_dbi=float(power_to_db(uniform * efficiency)),
    )


def _parameters(source: Distribution) -> ApertureParameters:
    known = source.parameters
    return ApertureParameters(
        nbar=int(known["nbar"]) if "nbar" in known else None,
        a=known.get("a"),
        sigma=known.get("sigma"),
        p0=known.get("p0"),
        b=known.get("b"),
        h=known.get("h"),
        coefficients=None if source.coefficients is None else source.coefficients.tolist(),
    )


def _nbar_choice(request: ApertureRequest) -> NbarChoice:
    taper = request.distribution
    if not isinstance(taper, TaylorDesign):
        raise InputError(
            f"{taper.type} has no single nbar to find; omit find_nbar, or use taylor, "
            "taylor_edge_null, bayliss or their circular forms",
            "find_nbar",
        )

    def family(count: int) -> Distribution:
        return continuous_source(taper.model_copy(update={"nbar": count}))

    work_s = 8e-5 * taper.sidelobe_db**2
    declare_cost(work_s=work_s, memory_bytes=4e7, remedy="omit find_nbar", location="find_nbar")
    sound = sound_nbar(taper)
    least = nbar.least_nbar(family, taper.sidelobe_db, sound)
    monotonic = None if family(sound).difference else nbar.largest_monotonic_nbar(family, sound)
    return NbarChoice(
        least=least,
        largest_monotonic=monotonic,
        most_efficient=nbar.most_efficient_nbar(family, sound),
    )


def _field(request: ApertureRequest, source: Distribution) -> ApertureField:
    declare_cost(
        work_s=request.sample_count * (2e-6 + 1e-8 * source.reach),
        memory_bytes=400 * request.sample_count,
        remedy="lower sample_count",
    )
    position = np.linspace(-1, 1, request.sample_count)
    if source.shape == "line":
        field = source.field(position / 2)
    else:
        field = source.field(np.abs(position)) * (np.sign(position) if source.difference else 1)
    field = field * phasor(-request.quadratic_phase_deg / 360 * position**2)
    field[np.abs(position) < request.blockage_ratio] = 0
    return ApertureField(
        position=position.tolist(),
        amplitude=(np.abs(field) / figures.largest_field(source)).tolist(),
        phase_deg=np.degrees(np.angle(field + 0.0)).tolist(),
    )


def _warnings(
    request: ApertureRequest,
    source: Distribution,
    pattern: SourcePattern,
    enclosing: list[float | None],
) -> list[Notice]:
    notices = taper_notices.for_source(request.distribution, source)
    if not (source.difference or source.left_zeros) and pattern.lobes_u[pattern.main] != 0:
        message = "the maximum lies off the axis; the efficiencies are those on the axis"
        notices.append(WarningCode.beam_split.notice(message))
    if None in enclosing:
        message = (
            f"a wanted beam efficiency is not reached within U = {pattern.max_u:g}; "
            "raise max_normalized_angle"
        )
        notices.append(WarningCode.target_not_reached.notice(message))
    return notices
