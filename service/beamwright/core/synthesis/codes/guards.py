"""What the code search must keep of a beam: gain, width, pointing and nulls."""

from dataclasses import dataclass, replace

import numpy as np

from beamwright.core.engine.pattern import Pattern
from beamwright.core.geometry.directions import great_circle, normalized
from beamwright.core.metrics.lobes import Peak
from beamwright.core.metrics.widths import half_angles_rad
from beamwright.core.types import Floats
from beamwright.core.units import NEPERS_PER_DB

# A breach of this size weighs as much as 1 in the search's penalty.
_WIDTH_UNIT = 0.02
_POINTING_UNIT = 0.02
_GAIN_UNIT = 0.03
# A move can cancel a small array's beam altogether.
_NO_POWER = 1e-14


@dataclass(frozen=True, eq=False)
class Guards:
    """Limits on the field in a few directions, of which the first is the beam's.

    With a the magnitudes there over the first, each row of `rows @ a` must stay below
    `start + room`, where `start` is its value after rounding. The rows are first-order estimates,
    so a result must be measured.
    """

    directions: Floats
    rows: Floats
    start: Floats
    room: Floats
    beam_field: float
    """After rounding. The methods take powers relative to its square."""
    fed_power: float
    """Σ|w|² after rounding."""
    gain_room: float
    """The greatest loss of field, in nepers."""

    def with_ceiling(self, now: float, ceiling: float) -> "Guards":
        """With a limit on one more field, which follows those in `directions`. Both levels are
        relative to the beam's."""
        rows = np.pad(self.rows, [(0, 1), (0, 1)])
        rows[-1, -1] = 1 / ceiling
        start, room = np.append(self.start, now / ceiling), np.append(self.room, 1 - now / ceiling)
        return replace(self, rows=rows, start=start, room=room)

    def breach(self, power: Floats, fed_power: Floats, share: float) -> Floats:
        """From the power (..., directions), if `share` of the room may be used."""
        beam = np.maximum(power[..., 0], _NO_POWER)
        excess = self._excess(np.sqrt(power / beam[..., None]), share)
        # Both the field itself and the field for a given fed power must hold.
        loss = np.log(np.maximum(fed_power / self.fed_power, 1) / beam) / 2
        gain = np.maximum(loss - share * self.gain_room, 0) / _GAIN_UNIT
        return np.asarray(np.maximum(excess, 0).sum(axis=-1) + gain)

    def slope(self, power: Floats, share: float, penalty: float) -> Floats:
        """Twice the derivative of penalty × breach - ln |beam| by each power (K, directions)."""
        power = np.maximum(power, _NO_POWER)
        magnitude = np.sqrt(power / power[:, :1])
        by_log = penalty * ((self._excess(magnitude, share) > 0) @ self.rows) * magnitude
        weak = power[:, 0] < np.exp(-2 * share * self.gain_room)
        by_log[:, 0] = -1 - by_log.sum(axis=1) - weak * (penalty / _GAIN_UNIT)
        return np.asarray(by_log / power)

    def _excess(self, magnitude: Floats, share: float) -> Floats:
        limit = self.start + np.minimum(self.room * share, self.room)
        return np.asarray(magnitude @ self.rows.T - limit)


def beam_guards(
    rounded: Pattern,
    beam: Peak,
    aim: Floats,
    headings: Floats,
    *,
    fed_power: float,
    max_gain_loss_db: float,
    max_broadening: float,
    max_shift_rad: float,
    nulls: Floats,
    null_power: Floats,
) -> Guards:
    """`beam` is the rounded pattern's, `aim` is where it should point, and `headings` (K, 3)
    span its principal planes. `null_power` is relative to the beam."""

    def field(directions: Floats) -> Floats:
        return np.asarray(np.sqrt(rounded.power(directions) / beam.power))

    directions, terms, room = [aim], [], []
    for heading in headings:
        sides = np.stack([heading, -heading])
        half_rad = half_angles_rad(rounded, beam, sides, aim)[0]
        found = ~np.isnan(half_rad)
        if not found.any():
            continue
        sides, half_rad = sides[found], half_rad[found]
        inner, edge, outer = (
            great_circle(beam.direction, sides, half_rad * scale) for scale in (0.99, 1, 1.01)
        )
        # An edge moves by the change of the field there over the field's slope.
        slope = np.maximum((field(inner) - field(outer)) / 0.02, 1e-3) / half_rad
        first = len(directions)
        directions += list(edge)
        terms.append((first, 1 / (slope * half_rad.sum() * _WIDTH_UNIT)))
        room.append(max_broadening / _WIDTH_UNIT)

        # A parabola of the same width turns the tilt across `aim` into a shift of the peak.
        half, step = half_rad.mean(), half_rad.mean() / 10
        across = normalized(heading - (heading @ aim) * aim)
        pair = great_circle(aim, across, np.array([step, -step]))
        if rounded.front_only and pair[:, 2].min() < 0:
            continue
        per_tilt = half**2 / (4 * step * np.log(2) / 2) / (2 * half * _POINTING_UNIT)
        now = per_tilt * float(field(pair) @ [1, -1])
        limit = max_shift_rad / np.sqrt(len(headings)) / (2 * half * _POINTING_UNIT)
        for sign in (1, -1):
            terms.append((len(directions), sign * per_tilt * np.array([1, -1])))
            room.append(max(limit - sign * now, 0))
        directions += list(pair)

    guarded = np.array(directions + list(nulls))
    magnitude = field(guarded) / field(aim[None])
    for number, power in enumerate(null_power, start=len(directions)):
        # The unit is never so small that one null outweighs everything else.
        unit = max(np.sqrt(power), 0.01)
        terms.append((number, np.array([1 / unit])))
        room.append((np.sqrt(power) - magnitude[number]) / unit)
    rows = np.zeros((len(terms), len(guarded)))
    for row, (first, values) in zip(rows, terms, strict=True):
        row[first : first + len(values)] = values
    return Guards(
        guarded,
        rows,
        rows @ magnitude,
        np.array(room),
        float(np.sqrt(rounded.power(aim[None])[0])),
        fed_power,
        max_gain_loss_db * NEPERS_PER_DB,
    )
