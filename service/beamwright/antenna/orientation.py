"""From the orientation model to element frames, and the feed phases that go with them."""

from dataclasses import replace

import numpy as np

from beamwright.antenna.lengths import per_channel
from beamwright.core.geometry.frames import rolled, tilted_frames
from beamwright.core.geometry.layout import Layout
from beamwright.core.tapers.sites import Sites
from beamwright.core.types import Floats
from beamwright_schemas.antenna.orientation import Orientation, SequentialRotation


def oriented(layout: Layout, sites: Sites, model: Orientation | None) -> Layout:
    if model is None:
        return layout
    frames = layout.frames
    if frames is None:
        frames = np.broadcast_to(np.eye(3), (layout.count, 3, 3))
    elif model.reference == "x":
        frames = tilted_frames(frames[:, :, 2])
    roll_deg = _sequence_deg(model.sequential_rotation, sites)
    if model.roll_deg is not None:
        given = model.roll_deg * layout.count if len(model.roll_deg) == 1 else model.roll_deg
        roll_deg = roll_deg + np.fmod(per_channel(given, layout.count, "roll_deg"), 360)
    frames = rolled(frames, roll_deg)
    return replace(layout, frames=None if (frames == np.eye(3)).all() else frames)


def rotation_feed_turns(model: Orientation | None, sites: Sites) -> Floats | float:
    """Lagging by each element's turn makes the right hand add up (Mailloux, sec. 5.8)."""
    rotation = model.sequential_rotation if model else None
    if rotation is None:
        return 0.0
    return _sequence_deg(rotation, sites) / (-360 if rotation.hand == "right" else 360)


def _sequence_deg(rotation: SequentialRotation | None, sites: Sites) -> Floats:
    if rotation is None:
        return np.zeros(len(sites.x))
    place = np.arange(len(sites.x))
    if sites.column is not None and sites.row is not None and min(sites.count_x, sites.count_y) > 1:
        round_block = np.array([[0, 1], [3, 2]])[sites.row % 2, sites.column % 2]
        place = round_block if rotation.count == 4 else sites.column + sites.row
    return place % rotation.count * (90.0 if rotation.count == 2 else 360 / rotation.count)
