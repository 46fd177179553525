"""The skirt of a grating lobe whose centre lies beyond the horizon.

A replica has the shape of the beam. Its skirt is in view if its centre is nearer to the horizon
than the beam's first minimum is to the peak. The skirt matters if it stands clear of the sidelobes
beside the beam, which a few rays from the peak show. No lobe is searched for, so the answer is the
same in every route and costs a few hundred samples at most.
"""

import numpy as np

from beamwright.core.engine.pattern import Pattern
from beamwright.core.geometry.directions import normalized
from beamwright.core.metrics.lobes import Peak
from beamwright.core.metrics.replicas import hidden_replicas
from beamwright.core.types import Floats

# In lobes of the uniform aperture: the first minimum of an 80 dB taper is nearer than this.
_WIDEST_BEAM = 3.5
# The rays cross the beam and its first sidelobes, at eight samples a lobe.
_RAY = np.linspace(0, 6, 49)
_SKIRT = np.linspace(0, 1, 25)
# A skirt counts from this far (2 dB) above the sidelobes.
_CLEAR = 10**0.2
_MAX_REPLICAS = 4


def grating_skirt(pattern: Pattern, beam: Floats) -> Peak | None:
    """The highest sample of a skirt that matters. Its power is relative to that at `beam`."""
    span = pattern.span
    if span.rank not in (1, 2) or len(pattern.periods) != span.rank:
        return None
    axes, extents = span.axes[: span.rank], span.extents[: span.rank]
    centre = axes @ beam
    # A plane's peak on the horizon is itself the skirt of a lobe whose centre is unknown.
    if span.rank == 2 and centre @ centre > 1 - 1e-9:
        return None
    replicas = hidden_replicas(pattern, centre, _WIDEST_BEAM / extents.min())
    if not len(replicas):
        return None
    radius = np.linalg.norm(replicas, axis=1)
    outward = replicas / radius[:, None]
    lobes_beyond = (radius - 1) * np.linalg.norm(outward * extents, axis=1)
    nearest = np.argsort(lobes_beyond)[:_MAX_REPLICAS]
    nearest = nearest[lobes_beyond[nearest] < _WIDEST_BEAM]
    if not nearest.size:
        return None
    across = beam - centre @ axes
    side = normalized(across) if np.linalg.norm(across) > 1e-6 else span.axes[2]

    def lifted(points: Floats) -> Floats:
        height = np.sqrt(np.maximum(1 - (points**2).sum(axis=-1, keepdims=True), 0))
        return normalized(points @ axes + height * side).reshape(-1, 3)

    def walk(headings: Floats) -> tuple[Floats, Floats, Floats]:
        """Along each heading: the places, their power, and the distance to the first minimum."""
        distance = _RAY / np.linalg.norm(headings * extents, axis=1, keepdims=True)
        places = centre + distance[..., None] * headings[:, None]
        power = pattern.power(lifted(places)).reshape(distance.shape)
        power *= np.linalg.norm(places, axis=-1) <= 1 + 1e-9
        rises = (np.diff(power) > 0) & (power[:, :-1] < power[:, :1] / 2)
        edge = distance[np.arange(len(rises)), rises.argmax(axis=1)]
        sidelobes = (distance > edge[:, None]) & rises.any(axis=1, keepdims=True)
        return places, power * sidelobes, edge

    outward, replicas = outward[nearest], replicas[nearest]
    places, power, edge = walk(outward)
    depth = edge - (radius[nearest] - 1)
    shown = depth > 0
    if not shown.any():
        return None
    directions = lifted((1 - depth[shown, None] * _SKIRT**2)[..., None] * outward[shown, None])
    skirt = pattern.power(np.concatenate([directions, beam[None]]))
    # A separable taper has its highest sidelobes along the axes.
    more_places, more_power, _ = walk(np.concatenate([np.eye(span.rank), -np.eye(span.rank)]))
    places, power = np.concatenate([places, more_places]), np.concatenate([power, more_power])
    clear = (np.linalg.norm(places[..., None, :] - replicas, axis=-1) > edge).all(axis=-1)
    top = skirt[:-1].argmax()
    if not 0 < _CLEAR * power.max(where=clear, initial=0) < skirt[top]:
        return None
    return Peak(directions[top], float(skirt[top] / skirt[-1]))
