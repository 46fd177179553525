"""The two-way pattern and its figures."""

from beamwright.antenna.build import build_antenna
from beamwright.measure.beam import Beam
from beamwright.measure.sampling import check_grid
from beamwright.measure.two_way import TwoWayBeam, two_way_result
from beamwright_schemas.two_way import TwoWayRequest, TwoWayResult


def analyse_two_way(request: TwoWayRequest) -> TwoWayResult:
    """The peak, widths and highest sidelobe of the transmit pattern times the receive pattern."""
    if request.grid is not None:
        check_grid(request.grid)
    transmit = Beam(build_antenna(request.transmit, "transmit"))
    receive = Beam(build_antenna(request.receive, "receive"))
    return two_way_result(
        transmit, receive, TwoWayBeam(transmit.built, receive.built), request.grid
    )
