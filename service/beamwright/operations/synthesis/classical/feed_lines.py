"""The line of a series feed or a leaky wave, as the feed of the returned antenna."""

import math

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import rebuilt
from beamwright.antenna.reweight import require_element_control
from beamwright.core.errors import InputError
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.feeds import SeriesFeed, SpaceFeed
from beamwright_schemas.base import Notice
from beamwright_schemas.synthesis.classical.feeds import FeedLine
from beamwright_schemas.warning_codes import WarningCode

# In turns across the array. A smaller phase moves the beam by less than 1 % of its width.
_SLIGHT_TURNS = 0.008
# The least direction cosine of a straight guide's beam; at 0 the guide is at cut-off.
_LEAST_U = 1e-3


def fed_antenna(
    antenna: Antenna, line: FeedLine | None, *, leaky: bool
) -> tuple[BuiltAntenna, list[Notice]]:
    """With `line` as its feed, if there is one."""
    built = build_antenna(antenna)
    require_element_control(built)
    if isinstance(antenna.feed, SpaceFeed) or (antenna.feed and line):
        raise InputError("the line of this synthesis is the feed; leave this out", "antenna.feed")
    if line is None and antenna.feed is None:
        return built, []
    x, steps = built.layout.positions[:, 0], np.diff(built.layout.positions, axis=0)
    if len(x) < 2 or steps[0, 0] <= 0 or np.abs(steps - [steps[0, 0], 0, 0]).max() > 1e-6:
        raise InputError(
            "one line passes the elements in their order; use a single, even row from the lowest "
            "x to the highest, and give its feed to the whole array afterwards",
            "antenna.array",
        )
    if line is not None:
        try:
            built = rebuilt(built, feed=_feed(built, line, float(steps[0, 0]), leaky))
        except InputError as error:
            location = error.location.replace("antenna.feed", "feed")
            raise InputError(error.message, location) from None
    return built, _steering_notices(built)


def _feed(built: BuiltAntenna, line: FeedLine, spacing: float, leaky: bool) -> SeriesFeed:
    """Mailloux, eq. 5.45, solved for the line's length or the guide's cut-off."""
    if line.velocity_factor and line.cutoff_hz:
        raise InputError("give velocity_factor or cutoff_hz, not both", "feed")
    feed = SeriesFeed(
        type="series",
        line_length=line.line_length or max(spacing * built.wavelength, 1e-9),
        velocity_factor=line.velocity_factor,
        cutoff_hz=line.cutoff_hz,
    )
    u = float(built.commanded[0])
    if leaky and not (line.velocity_factor or line.cutoff_hz or line.line_length):
        if not _LEAST_U < u < 1 - 1e-12 or built.model.frequency_hz is None:
            raise InputError(
                "a straight guide radiates between broadside and +x; steer there and give the "
                "antenna a frequency_hz, or give velocity_factor or cutoff_hz",
                "feed",
            )
        cutoff_hz = max(built.model.frequency_hz * math.sqrt(1 - u * u), 1.0)
        return feed.model_copy(update={"cutoff_hz": cutoff_hz})
    if leaky or line.line_length:
        return feed
    supply = rebuilt(built, feed=feed).feed.supply
    assert supply is not None
    straight = float(supply.lag_turns(1.0)[1])
    lag = u * spacing + math.ceil(straight - u * spacing - 1e-9)
    return feed.model_copy(update={"line_length": feed.line_length * max(lag / straight, 1)})


def _steering_notices(built: BuiltAntenna) -> list[Notice]:
    stage, direction = built.feed.stages[-1], built.steering_vector
    turns = np.diff(stage.correction_turns(direction) - stage.lead(direction))
    turns -= np.rint(turns)
    if np.abs(turns).sum() < _SLIGHT_TURNS:
        return []
    message = (
        f"the line alone does not point the beam at steer, so the antenna counts on phase shifts "
        f"of {360 * turns.mean():.1f}° from each element to the next; leave steer out to see the "
        "line's own beam, or send an empty feed to have the line chosen"
    )
    return [WarningCode.phase_shifters_assumed.notice(message)]
