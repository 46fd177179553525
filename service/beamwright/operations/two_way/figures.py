"""The two-way pattern and its figures."""

from typing import Any

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.core.errors import located
from beamwright.core.geometry.virtual_array import gaps_of, virtual_positions
from beamwright.measure.beam import Beam
from beamwright.measure.sampling import check_grid, listed, sample_grid
from beamwright.measure.two_way import TwoWayBeam, two_way_field, two_way_result
from beamwright_schemas.grids import PrincipalGrid
from beamwright_schemas.two_way import TwoWayRequest, TwoWayResult, VirtualArray


def analyse_two_way(request: TwoWayRequest) -> TwoWayResult:
    """The peak, widths and sidelobes of the transmit pattern times the receive pattern.

    On request it also gives the complex field, and the virtual array of a MIMO radar.
    """
    wanted = request.grid or (PrincipalGrid(type="principal") if request.include_field else None)
    if wanted is not None:
        check_grid(wanted, 150 + 300 * request.include_field)
    transmit = Beam(build_antenna(request.transmit, "transmit"))
    receive = Beam(built := build_antenna(request.receive, "receive"))
    asked: dict[str, Any] = {}
    if request.include_virtual_array:
        asked["virtual_array"] = _virtual_array(transmit.built, built)
    beam = TwoWayBeam(transmit.built, built)
    result = two_way_result(transmit, receive, beam, integrated=True)
    if wanted is not None:
        pattern, peak = beam.pattern, beam.peak
        grid = sample_grid(wanted, pattern, peak, built.commanded, built.commanded_phi_deg)
        with located("grid"):
            asked |= dict(grid.samples(grid.power_db(pattern, peak.power)))
            if request.include_field:
                field = two_way_field(transmit, receive, grid.directions)
                asked["field_real"] = listed(grid.shaped(field.real))
                asked["field_imag"] = listed(grid.shaped(field.imag))
        asked["warnings"] = [*result.warnings, *grid.warnings]
    return result.model_copy(update=asked)


def _virtual_array(transmit: BuiltAntenna, receive: BuiltAntenna) -> VirtualArray:
    """Summed in operating wavelengths, as the patterns are multiplied."""
    sent, heard = (b.radiation.layout.positions[b.weights != 0] for b in (transmit, receive))
    with located("include_virtual_array"):
        positions, counts = virtual_positions(sent, heard)
        gap_count, gaps = gaps_of(positions)
    wavelength = receive.wavelength / receive.frequency_ratio
    x, y, z = (positions.T * wavelength).tolist()
    gap_x, gap_y, gap_z = [None] * 3 if gaps is None else (gaps.T * wavelength).tolist()
    return VirtualArray(
        x=x,
        y=y,
        z=z,
        pair_counts=counts.tolist(),
        overlap_count=int(counts.sum()) - len(counts),
        gap_count=gap_count,
        gap_x=gap_x,
        gap_y=gap_y,
        gap_z=gap_z,
    )
