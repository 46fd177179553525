"""A travelling-wave row of slots (Mailloux, Phased Array Antenna Handbook, eqs 5.44 to 5.47)."""

import math

from beamwright.antenna.build import build_antenna
from beamwright.antenna.lengths import in_wavelengths, wavelength_of
from beamwright.core.errors import InputError
from beamwright.core.units import asin_deg
from beamwright.core.work import limits
from beamwright.measure.analysis import analysis_of
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.arrays import LinearArray
from beamwright_schemas.antenna.elements import SlotElement
from beamwright_schemas.antenna.feeds import SeriesFeed
from beamwright_schemas.base import Notice
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.design_rules.slotted_guides import SlottedGuideRequest, SlottedGuideResult
from beamwright_schemas.directions import Direction
from beamwright_schemas.warning_codes import WarningCode

# In wavelengths. Nearer to cut-off than this, the wave is a thousand times faster than light.
_CUT_OFF = 0.500001
_WIDEST_WALL, _WIDEST_SPACING = 5.0, 5.0


def design_slotted_guide(request: SlottedGuideRequest) -> SlottedGuideResult:
    """The beam or the spacing of a travelling-wave slotted waveguide, and that antenna."""
    wavelength = wavelength_of(request)
    if request.broad_wall / wavelength < _CUT_OFF:
        raise InputError(
            f"the guide is at or below cut-off: it is {request.broad_wall / wavelength:.4g} "
            "wavelengths wide and needs more than 0.5; widen it, or raise the frequency",
            "broad_wall",
        )
    wall = in_wavelengths(request.broad_wall, wavelength, (0.5, _WIDEST_WALL), "broad_wall")
    if request.count > (most := limits().max_element_count):
        raise InputError(f"the limit is {most:,} elements; use fewer slots", "count")
    cutoff_ratio = 1 / (2 * wall)
    index = math.sqrt(1 - cutoff_ratio**2)
    spacing = _spacing(request, wavelength, index)
    # Alternate slots are opposed, which adds half a turn from each to the next.
    u = index - 1 / (2 * spacing)
    antenna = _antenna(request, spacing * wavelength, cutoff_ratio, index, u)
    try:
        analysis = analysis_of(build_antenna(antenna))
    except InputError as error:
        # The request has no antenna to point at.
        field = error.location.removeprefix("antenna.")
        error.location = field if field.startswith("taper") else "count"
        raise
    return SlottedGuideResult(
        spacing=spacing * wavelength,
        guide_wavelength=wavelength / index,
        cutoff_ratio=cutoff_ratio,
        theta_deg=RuleFigure(estimate=asin_deg(u), measured=asin_deg(analysis.peak.u)),
        second_order_u=[u - 1 / (2 * spacing), index],
        antenna=antenna,
        analysis=analysis,
        warnings=_notices(request, wall, spacing, u) + analysis.warnings,
    )


def _spacing(request: SlottedGuideRequest, wavelength: float, index: float) -> float:
    """In wavelengths. `index` is the free wavelength over the guide's."""
    if request.spacing is not None:
        spacing = in_wavelengths(request.spacing, wavelength, (0.05, _WIDEST_SPACING), "spacing")
        if spacing <= (least := 1 / (2 * (1 + index))):
            raise InputError(
                "the beam lies beyond the horizon; space the slots more than "
                f"{least * wavelength:.4g} apart",
                "spacing",
            )
        return spacing
    turn = index - math.sin(math.radians(request.theta_deg or 0.0))
    if turn < 1 / (2 * _WIDEST_SPACING):
        raise InputError(
            f"this guide's beam reaches {asin_deg(index - 1 / (2 * _WIDEST_SPACING)):.3g}° at "
            "most; lean it less towards the load, or widen the guide",
            "theta_deg",
        )
    return 1 / (2 * turn)


def _antenna(
    request: SlottedGuideRequest, spacing: float, cutoff_ratio: float, index: float, u: float
) -> Antenna:
    cutoff_hz = request.frequency_hz and request.frequency_hz * cutoff_ratio
    if cutoff_hz and cutoff_hz < 1:
        raise InputError(
            "the cut-off would lie below 1 Hz; give the frequency in Hz", "frequency_hz"
        )
    antenna = Antenna(
        array=LinearArray(type="linear", count=request.count, spacing=spacing),
        length_unit=request.length_unit,
        frequency_hz=request.frequency_hz,
        element=SlotElement(type="slot", polarization="y"),
        # With the feed's lag taken out, this is the slots' half a turn from each to the next.
        steer=Direction(u=u),
        feed=SeriesFeed(
            type="series",
            line_length=spacing,
            cutoff_hz=cutoff_hz,
            velocity_factor=None if cutoff_hz else 1 / index,
        ),
    )
    return antenna.model_copy(update={"taper": request.taper}) if request.taper else antenna


def _notices(request: SlottedGuideRequest, wall: float, spacing: float, u: float) -> list[Notice]:
    notices = []
    if wall >= 1:
        message = f"a guide {wall:.3g} wavelengths wide carries TE20 too; keep it below 1"
        notices.append(WarningCode.outside_validity.notice(message))
    # The echoes turn twice as fast from slot to slot as the radiated wave, and this is their null.
    if abs(u) * request.count * spacing < 0.5:
        message = (
            "the beam is so near broadside that the slots' reflections add up, and the wave is not "
            "a travelling one; move the beam by a beamwidth, or design a resonant array"
        )
        notices.append(WarningCode.outside_validity.notice(message))
    if request.frequency_hz is None:
        message = (
            "without frequency_hz the guide has no cut-off in Hz, so the antenna's feed has its "
            "velocity at this frequency alone; give frequency_hz before you sweep the antenna"
        )
        notices.append(WarningCode.part_left_out.notice(message))
    return notices
