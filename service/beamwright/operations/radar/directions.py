"""Between an antenna's own directions and the compass."""

import numpy as np

from beamwright.antenna.directions import bearing_of, unit_vectors
from beamwright.core.geometry.mounting import attitude, from_compass, to_compass
from beamwright.core.types import Floats
from beamwright.core.work import blocks, declare_cost
from beamwright_schemas.radar.directions import DirectionsRequest, DirectionsResult, EarthDirection


def convert_directions(request: DirectionsRequest) -> DirectionsResult:
    """Directions in the frame of a mounted antenna and by the compass, from either."""
    count = len(request.directions or request.earth or ())
    declare_cost(work_s=4e-5 * count, memory_bytes=2e3 * count, remedy="give fewer directions")
    mounting, platform = request.mounting, request.platform
    to_earth = attitude(mounting.heading_deg, mounting.tilt_deg, mounting.roll_deg)
    if platform is not None:
        to_earth = attitude(platform.heading_deg, platform.pitch_deg, platform.roll_deg) @ to_earth
    if request.earth is None:
        own = unit_vectors(request.directions or [])
        earth: Floats = own @ to_earth.T
    else:
        earth = from_compass(*np.array([(e.compass_deg, e.altitude_deg) for e in request.earth]).T)
        own = earth @ to_earth
    return DirectionsResult(
        directions=[bearing_of(vector) for part in blocks(count, 2000) for vector in own[part]],
        earth=[
            EarthDirection(compass_deg=compass_deg, altitude_deg=altitude_deg)
            for compass_deg, altitude_deg in np.transpose(to_compass(earth)).tolist()
        ],
        warnings=[],
    )
