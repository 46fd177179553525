"""Element spacing for a scan volume."""

import math

import numpy as np

from beamwright.antenna.aperture import has_unsteered_tiles, require_flat
from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.frequency_notices import frequency_notices
from beamwright.antenna.layouts import place_elements
from beamwright.antenna.reweight import with_weights
from beamwright.core.design_rules import lattices as rules
from beamwright.core.design_rules.random_errors import effective_count
from beamwright.core.engine.array_factor import ArrayFactor
from beamwright.core.errors import InputError
from beamwright.core.units import SPEED_OF_LIGHT_M_S, power_to_db
from beamwright.core.work import limits
from beamwright.measure.beam import Beam, declare_searches
from beamwright.operations.design_rules.endfire import endfire_designs
from beamwright.operations.design_rules.lattice_figures import chebyshev_figures, lattice_figures
from beamwright_schemas.antenna.arrays import CustomArray, RectangularArray, TriangularArray
from beamwright_schemas.antenna.feeds import SeriesFeed
from beamwright_schemas.base import Notice
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.design_rules.lattice import (
    DisplacedRows,
    LatticeOption,
    LatticeRuleRequest,
    LatticeRuleResult,
)
from beamwright_schemas.warning_codes import WarningCode


def design_lattice(request: LatticeRuleRequest) -> LatticeRuleResult:
    """The largest rectangular and triangular cells for a scan volume; an antenna's estimates."""
    scan_y_deg = request.max_scan_deg if request.max_scan_y_deg is None else request.max_scan_y_deg
    scans = math.sin(math.radians(request.max_scan_deg)), math.sin(math.radians(scan_y_deg))
    lengths = request.length_x and (request.length_x, request.length_y or request.length_x)
    frequency_hz = request.frequency_hz
    figures = chebyshev = rows = plain = beyond = None
    warnings = frequency_notices(request)
    if request.antenna is not None:
        built = build_antenna(request.antenna)
        require_flat(built, "the lattice rules")
        declare_searches(built, 2)
        sites, design_hz = built.sites, built.model.frequency_hz
        frequency_hz = frequency_hz or built.model.operating_frequency_hz or design_hz
        # The cells are in wavelengths at the highest frequency, so the aperture must be too.
        ratio = frequency_hz / design_hz if frequency_hz and design_hz else 1.0
        beam = Beam(built)
        warnings += [*built.warnings, *beam.notices]
        if sites.width_y and not lengths:
            lengths = sites.width_x * ratio, sites.width_y * ratio
            warnings += _outline_notices(built)
        figures = lattice_figures(beam, warnings)
        warnings += [*_band_notices(built, ratio, max(scans)), *_tile_notices(built)]
        warnings += _feed_notices(built, ratio)
        chebyshev = chebyshev_figures(built, scans[0], ratio, warnings)
        if request.row_shifts is not None:
            rows = _displaced_rows(built, request.row_shifts)
        if request.endfire:
            plain, beyond = endfire_designs(built, warnings)
    rectangular, triangular = (
        _option(staggered, scans, request.margin_uv, lengths or None, frequency_hz)
        for staggered in (False, True)
    )
    return LatticeRuleResult(
        rectangular=rectangular,
        triangular=triangular,
        triangular_saving=1
        - rectangular.cell_area_wavelengths2 / triangular.cell_area_wavelengths2,
        governed_by="max_scan_deg" if scans[0] >= scans[1] else "max_scan_y_deg",
        figures=figures,
        chebyshev=chebyshev,
        displaced_rows=rows,
        endfire=plain,
        hansen_woodyard=beyond,
        warnings=warnings,
    )


def _outline_notices(built: BuiltAntenna) -> list[Notice]:
    array = built.model.array
    if isinstance(array, RectangularArray | TriangularArray):
        filled = array.outline is None
    else:
        filled = built.layout.count == built.sites.count_x * built.sites.count_y
    if filled:
        return []
    message = (
        "both lattices fill the rectangle around the antenna, and not its outline; give the "
        "returned array an outline, or give length_x and length_y"
    )
    return [WarningCode.part_left_out.notice(message)]


def _band_notices(built: BuiltAntenna, highest_ratio: float, scan_u: float) -> list[Notice]:
    """The figures hold at the antenna's operating frequency, and the cells at the highest."""
    growth = highest_ratio / built.frequency_ratio
    if growth < 1 - 1e-9:
        message = (
            "the antenna operates above frequency_hz, where these cells let grating lobes in; "
            "give the highest frequency"
        )
        return [WarningCode.other_frequency.notice(message)]
    periods = built.pattern.periods
    if growth < 1 + 1e-9 or not len(periods):
        return []
    free_deg = rules.lobe_free_scan_deg(periods * growth)
    if free_deg is not None and math.sin(math.radians(free_deg)) >= scan_u - 1e-9:
        return []
    where = "even at broadside" if free_deg is None else f"beyond a scan of {free_deg:.1f}°"
    message = (
        "figures are those of the antenna's own operating frequency; at frequency_hz it has a "
        f"grating lobe {where}, so use one of the returned lattices"
    )
    return [WarningCode.other_frequency.notice(message)]


def _feed_notices(built: BuiltAntenna, highest_ratio: float) -> list[Notice]:
    if built.feed.supply is None or highest_ratio == built.frequency_ratio == 1:
        return []
    message = (
        "off the design frequency the feed moves the beam, and the cells allow nothing for that; "
        "add that squint, from /v1/design-rules/bandwidth, to max_scan_deg"
    )
    return [WarningCode.part_left_out.notice(message)]


def _tile_notices(built: BuiltAntenna) -> list[Notice]:
    if not has_unsteered_tiles(built):
        return []
    message = (
        "the spacings and max_scan_deg are those of elements that are each steered, and leave out "
        "the lobes of these subarrays; use /v1/design-rules/subarrays for them"
    )
    return [WarningCode.part_left_out.notice(message)]


def _option(
    staggered: bool,
    scans: tuple[float, float],
    margin_uv: float,
    lengths: tuple[float, float] | None,
    frequency_hz: float | None,
) -> LatticeOption:
    rule = rules.triangular_spacings if staggered else rules.rectangular_spacings
    spacing_x, spacing_y = rule(*scans, margin_uv)
    count = array = level_db = None
    if lengths is not None:
        count_x = math.ceil(lengths[0] / spacing_x * (1 - 1e-12))
        count_y = math.ceil(lengths[1] / spacing_y * (1 - 1e-12))
        count = count_x * count_y
        if count <= limits().max_element_count:
            model = TriangularArray if staggered else RectangularArray
            array = model.model_validate(
                {
                    "type": "triangular" if staggered else "rectangular",
                    "count_x": count_x,
                    "count_y": count_y,
                    "spacing_x": spacing_x,
                    "spacing_y": spacing_y,
                }
            )
            factor = ArrayFactor(place_elements(array, 1.0)[0], np.ones(count, dtype=complex))
            # The far horizon lies 1 + sin(scan) from the beam. A single row has no beam along y.
            offsets = np.eye(3)[:2] * (1 + np.array(scans))[:, None]
            power = factor.power(offsets)[[count_x > 1, count_y > 1]]
            level_db = float(power_to_db(power.max() / count**2)) if power.size else None
    wavelength_m = frequency_hz and SPEED_OF_LIGHT_M_S / frequency_hz
    return LatticeOption(
        spacing_x=spacing_x,
        spacing_y=spacing_y,
        spacing_x_m=wavelength_m and spacing_x * wavelength_m,
        spacing_y_m=wavelength_m and spacing_y * wavelength_m,
        cell_area_wavelengths2=spacing_x * spacing_y,
        elements_per_square_wavelength=1 / (spacing_x * spacing_y),
        element_count=count,
        array=array,
        horizon_level_db=level_db,
    )


def _displaced_rows(built: BuiltAntenna, shifts: list[float]) -> DisplacedRows:
    sites = built.sites
    if built.model.array.type != "rectangular" or built.model.subarrays or not sites.width_x:
        raise InputError(
            "only the rows of a rectangular array without subarrays can be moved", "row_shifts"
        )
    if isinstance(built.model.feed, SeriesFeed):
        raise InputError("a series feed needs the columns in line; leave this out", "row_shifts")
    if len(shifts) != sites.count_y:
        raise InputError(
            f"there are {len(shifts)} shifts for {sites.count_y} rows; give one per row",
            "row_shifts",
        )
    assert sites.row is not None
    moved = np.array(shifts)[sites.row] * (sites.width_x / sites.count_x)
    x, y, _ = built.layout.positions.T
    array = CustomArray(
        type="custom",
        x=((x + moved) * built.wavelength).tolist(),
        y=(y * built.wavelength).tolist(),
    )
    # A taper would be sampled anew at the moved positions, so the weights are written out.
    antenna = with_weights(built, built.ideal_weights).model_copy(update={"array": array})
    row_weights = np.bincount(sites.row, np.abs(built.ideal_weights)).astype(float)
    ridge = rules.ridge_power(row_weights, np.array(shifts))
    return DisplacedRows(
        mean_ridge_db=RuleFigure(
            estimate=float(power_to_db(1 / effective_count(row_weights))),
            measured=float(power_to_db(ridge.mean())),
        ),
        peak_ridge_db=float(power_to_db(ridge.max())),
        antenna=antenna,
    )
