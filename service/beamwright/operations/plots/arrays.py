"""Pictures of the array itself: its elements, and its lattice of grating lobes."""

import math
from functools import partial

import numpy as np

from beamwright.antenna.aperture import has_unsteered_tiles, require_flat
from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.excitations import polar
from beamwright.core.design_rules.lattices import lobe_free_scan_deg, lobe_offsets_uv
from beamwright.core.errors import InputError
from beamwright.core.metrics.directivity import taper_efficiency
from beamwright.core.types import Floats
from beamwright.core.units import field_to_db
from beamwright.core.work import declare_cost
from beamwright.measure.beam import Beam
from beamwright.operations.plots.captions import describe, messages
from beamwright.plots.grating_lobes import LobeDiagram, draw_lobe_diagram
from beamwright.plots.layout import ElementColors, draw_layout
from beamwright.plots.page import ImageFormat, Page, number, render
from beamwright_schemas.plots import GratingLobePlotRequest, LayoutPlotRequest

_MAX_LOBES = 20_000
_TILES_LEFT_OUT = "the lobes of the subarrays are not drawn; plot the pattern on a uv grid for them"


def plot_layout_png(request: LayoutPlotRequest) -> bytes:
    """The elements, coloured by amplitude or phase, as a PNG picture."""
    return _plot_layout(request, "png")


def plot_layout_svg(request: LayoutPlotRequest) -> bytes:
    """The elements, coloured by amplitude or phase, as an SVG picture."""
    return _plot_layout(request, "svg")


def plot_grating_lobes_png(request: GratingLobePlotRequest) -> bytes:
    """The grating-lobe diagram as a PNG picture.

    It shows the scan volume and its replicas in the u-v plane, and the lobes as steered.
    """
    return _plot_grating_lobes(request, "png")


def plot_grating_lobes_svg(request: GratingLobePlotRequest) -> bytes:
    """The grating-lobe diagram as an SVG picture."""
    return _plot_grating_lobes(request, "svg")


def _plot_layout(request: LayoutPlotRequest, image_format: ImageFormat) -> bytes:
    built = build_antenna(request.antenna)
    count = built.layout.count
    declare_cost(
        work_s=5e-7 * count,
        memory_bytes=200 * count,
        remedy="use fewer elements",
        location="antenna",
    )
    weights = built.ideal_weights if request.excitation == "ideal" else built.weights
    amplitude, phase_deg = polar(weights)
    active, is_phase = amplitude > 0, request.color_by == "phase"
    positions = built.layout.positions * built.wavelength
    unit = "λ" if built.model.length_unit == "wavelength" else built.model.length_unit
    rows = [
        ("Array", ""),
        ("Elements", f"{count:,}"),
        ("Active", f"{np.count_nonzero(active):,}"),
        *(
            (f"Extent along {name}", f"{extent:.5g} {unit}")
            for name, extent in zip("xyz", np.ptp(positions, axis=0), strict=True)
            if extent > 1e-9 * built.wavelength
        ),
        (f"{request.excitation.capitalize()} weights", ""),
        ("Taper efficiency", number(taper_efficiency(weights), digits=3)),
        ("Weakest element", number(float(field_to_db(amplitude[active].min())), " dB")),
    ]
    page = Page(
        request.title or f"Element {request.color_by}",
        describe(request.antenna),
        rows,
        messages(built.warnings),
    )
    colors = ElementColors(phase_deg if is_phase else amplitude, active, is_phase)
    return render(
        page, partial(draw_layout, positions=positions, unit=unit, colors=colors), image_format
    )


def _plot_grating_lobes(request: GratingLobePlotRequest, image_format: ImageFormat) -> bytes:
    built = build_antenna(request.antenna)
    require_flat(built, "grating-lobe diagrams")
    periods, is_line = built.pattern.periods, built.layout.span.rank == 1
    if len(periods) != built.layout.span.rank:
        raise InputError(
            "the active elements form no lattice, so no lobe repeats the beam; "
            "plot the pattern on a uv grid",
            "antenna.array",
        )
    scan_y_deg = request.max_scan_deg if request.max_scan_y_deg is None else request.max_scan_y_deg
    scan_u, scan_v = (math.sin(math.radians(limit)) for limit in (request.max_scan_deg, scan_y_deg))
    nearest = lobe_offsets_uv(periods)
    reach = float(np.clip(np.abs(nearest[:2]).max() + max(scan_u, scan_v) + 0.15, 1.3, 6))
    beam_uv = _lattice_origin_uv(built) * (1, not is_line)
    offsets = _offsets_uv(nearest[: len(periods)], reach + 1)
    visible = np.count_nonzero(np.linalg.norm(beam_uv + offsets, axis=1) <= 1 + 1e-7)
    rows = [
        ("Lattice", ""),
        ("Lobe-free scan cone", number(lobe_free_scan_deg(periods), "°")),
        ("Nearest lobe in u-v", number(float(np.linalg.norm(nearest, axis=1).min()), digits=3)),
        ("Scan volume", ""),
        ("Along x", "±" + number(request.max_scan_deg, "°", 1)),
        *([] if is_line else [("Along y", "±" + number(scan_y_deg, "°", 1))]),
        ("As steered", ""),
        ("Visible grating lobes", f"{visible:,}"),
    ]
    page = Page(
        request.title or "Grating-lobe diagram",
        describe(request.antenna),
        rows,
        messages(built.warnings) + [_TILES_LEFT_OUT] * has_unsteered_tiles(built),
    )
    diagram = LobeDiagram(beam_uv, offsets, (scan_u, scan_v), reach, is_line)
    return render(page, partial(draw_lobe_diagram, diagram=diagram), image_format)


def _lattice_origin_uv(built: BuiltAntenna) -> Floats:
    """Where the array factor peaks. The element pattern pulls the beam a little aside from it."""
    model, ratio = built.model, built.frequency_ratio
    shifter = model.hardware and model.hardware.phase_shifter
    switched = shifter and shifter.mode == "switched_line" and ratio != 1
    drifts = switched or model.feed or np.any(built.feed.stages[-1].channels.drift_turns(ratio))
    if model.weights or model.subarrays or drifts or (model.hardware and model.hardware.codes):
        return Beam(built).peak.direction[:2]
    return built.expected_beam[:2]


def _offsets_uv(basis: Floats, reach: float) -> Floats:
    """Every offset of the reciprocal lattice within a square, but zero."""
    orders = np.ceil(reach * np.abs(np.linalg.pinv(basis)).sum(axis=0))
    if np.prod(2 * orders + 1) > _MAX_LOBES:
        raise InputError(
            f"the spacing gives more than {_MAX_LOBES:,} lobes to draw; "
            "check the length unit and the frequency, or bring the elements closer",
            "antenna.array",
        )
    mesh = np.meshgrid(*(np.arange(-order, order + 1) for order in orders))
    indices = np.stack(mesh, axis=-1).reshape(-1, len(basis))
    offsets = indices[indices.any(axis=1)] @ basis
    return np.asarray(offsets[np.abs(offsets).max(axis=1) <= reach])
