"""The axis of an antenna, along which a radar measures."""

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.changes import at_centre
from beamwright.core.errors import located
from beamwright.core.types import Floats
from beamwright.measure.beam_lobes import find_beam
from beamwright_schemas.base import Notice


def axis_of(built: BuiltAntenna) -> tuple[Floats, list[Notice]]:
    """The commanded direction, or without one the peak at the design frequency."""
    if built.is_steered:
        return built.commanded, []
    designed = built if built.frequency_ratio == 1 else at_centre(built)
    pattern = designed.pattern
    with located(built.location):
        peak, _, notices = find_beam(designed, pattern)
    return peak.direction, notices
