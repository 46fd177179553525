"""What a search over scans needs to know of an antenna: its frame, its rounding, its symmetry."""

import numpy as np

from beamwright.antenna.build import BORESIGHT, BuiltAntenna
from beamwright.antenna.changes import retuned, retuning_s
from beamwright.antenna.illumination import FollowingFeed
from beamwright.antenna.lengths import band_frequencies_hz
from beamwright.core.geometry.directions import normalized
from beamwright.core.geometry.layout import Layout, layout_of
from beamwright.core.hardware.feed import Stage
from beamwright.core.studies.scans import (
    Rounding,
    ScanVolume,
    every_state,
    nearest_replicas,
    switch_count,
)
from beamwright.core.types import Bools, Floats
from beamwright.measure.batches import flat_lattice_of
from beamwright.measure.beam_lobes import lobe_search_s

# Within a band, the most frequencies of the data to measure, and the time for one scan of them.
_MOST_INNER, _INNER_S = 24, 0.5


class ScanSpace:
    """Scans are (u, v) rows in `frame`, whose last row is the antenna's broadside."""

    def __init__(self, built: BuiltAntenna, volume: ScanVolume) -> None:
        self.built, self.frame = built, _frame(built)
        span, line = built.layout.span, None
        if span.rank == 1 and np.linalg.norm(along := self.frame[:2] @ span.axes[0]) > 0.999:
            line = normalized(along) * (1 if along[np.abs(along).argmax()] > 0 else -1)
        self.volume = volume if line is None else ScanVolume(volume.radii, line)
        stages = built.feed.stages
        self.rounds = any(_steps(stage) for stage in stages)
        """Some level of the feed rounds its steering."""
        self.roundings = [each for stage in stages if (each := self._rounding(stage))]
        """Those levels that are lattices, whose errors can repeat."""
        self.scrambled = any(_is_scrambled(stage) for stage in stages)
        """Each channel rounds about a phase of its own, so the errors are random at every scan."""
        flat, centred = flat_lattice_of(built), not self.volume.centre.any()
        self.mirrored = centred and flat is not None and not flat.gain.shaped and _is_real(built)
        """Opposite scans have mirrored patterns."""

    def directions(self, scans: Floats) -> Floats:
        height = np.sqrt(np.maximum(1 - (scans**2).sum(axis=1, keepdims=True), 0))
        return np.asarray(np.hstack([scans, height]) @ self.frame)

    def band(self, half_band: float, *, both: bool = False) -> list[BuiltAntenna]:
        """The antenna over a band about its operating frequency, the upper edge first.

        The upper edge shows every lobe of the array factor that other frequencies do. An element
        model or a delay changes a lobe's level steadily with frequency, so the worst is at one of
        the edges. Tables and matrices can resonate, so their own frequencies follow the edges.
        """
        if not half_band:
            return [self.built]
        sides = (1,) if self._factor_alone and not both else (1, -1)
        scales = [1 + side * half_band for side in sides]
        if inner := self.inner_scales(half_band):
            each_s = retuning_s(self.built) + lobe_search_s(self.built.pattern)
            count = min(max(int(_INNER_S / each_s), 1), _MOST_INNER, len(inner))
            scales += [inner[len(inner) * (2 * n + 1) // (2 * count)] for n in range(count)]
        return [retuned(self.built, scale) for scale in scales]

    def inner_scales(self, half_band: float) -> list[float]:
        """The frequencies of the antenna's data within the band, over the operating frequency.

        `band` holds all of them, or as many as it can afford.
        """
        model, operating_hz = self.built.model, self.built.operating_hz or 1
        scales = (hz / operating_hz for hz in band_frequencies_hz(model))
        return [scale for scale in scales if abs(scale - 1) < half_band - 1e-9]

    def landmarks(self) -> Floats:
        """The few scans that are most often the worst."""
        found = [each.landmarks() for each in self.roundings]
        if len(periods := self._periods(self.built.layout, self.built.weights != 0)):
            replicas = nearest_replicas(periods)
            found.append(self.volume.furthest(replicas))
            if self.volume.centre.any():
                found.append(self.volume.furthest(-replicas))
        if not self.mirrored:
            found += [self.volume.clipped(-scans) for scans in found]
        if not (self.roundings and self.mirrored and len(self.built.feed.stages) == 1):
            rim = self.volume.rim(8)
            found += [rim[: len(rim) // 2] if self.mirrored else rim, self.volume.centre[None]]
        scans = np.concatenate([*found, self.volume.corners])
        return np.asarray(scans[np.sort(np.unique(scans.round(12), axis=0, return_index=True)[1])])

    def states(self, most: float, highest_ratio: float, *, lobes: bool) -> Floats | None:
        """Scans that cover every set of codes of a line, as `every_state` orders them.

        None if they are more than `most`, or the weights change between them. With `lobes`, sets
        that only shift the pattern are left out.
        """
        feed, line = self.built.feed, self.volume.line
        stage = feed.stages[-1]
        shifter, attenuator = stage.channels.phase_shifter, stage.channels.attenuator
        if (
            line is None
            or shifter is None
            or shifter.table_turns is not None
            or (attenuator is not None and attenuator.table_turns is not None)
            or stage.channels.pairs is not None
            or (len(feed.stages), stage.steering) != (1, "phase")
            or isinstance(feed, FollowingFeed)
            or stage.focus_range is not None
            or np.abs(stage.positions @ self.frame[2]).max() > 1e-12
        ):
            return None
        x, end = stage.positions @ self.frame[:2].T @ line, self.volume.rim(2)[0] @ line
        x = np.asarray(stage.referred(x))
        symmetric = self.mirrored and np.allclose(x, -x[::-1], rtol=0, atol=1e-12)
        symmetric = symmetric and np.allclose(stage.amplitude, stage.amplitude[::-1])
        low = 0.0 if symmetric else -end
        if lobes and symmetric and self._factor_alone and self.roundings:
            spacing = float(np.linalg.norm(self.roundings[0].periods))
            if 0.5 <= spacing * highest_ratio < 1 / (1 + end / highest_ratio):
                # One whole period of the pattern is visible at every scan, and the errors repeat.
                low = max(end - 2 / (shifter.count * spacing), 0.0)
        if switch_count(x, shifter.count, low, end) * (1 if symmetric else 2) > most:
            return None
        fixed = stage.phase_turns + stage.correction_turns(self.frame[2]) + 0 * x
        fixed = stage.referred(fixed) - stage.channels.built_in_turns
        fixed -= shifter.offset_turns
        u = every_state(x, shifter.count, low, end, fixed * shifter.count + shifter.dither)
        return np.asarray(u[:, None] * line)

    @property
    def _factor_alone(self) -> bool:
        """The pattern is the array factor, of weights that do not change with frequency."""
        radiation = self.built.radiation
        return (radiation.plain and radiation.element.flat) and not any(
            stage.steering == "delay" or _drifts(stage) for stage in self.built.feed.stages
        )

    def _periods(self, layout: Layout, active: Bools) -> Floats:
        """In the frame; none unless the lattice repeats across broadside."""
        periods = layout.active_periods(active) @ self.frame[:2].T
        full = len(periods) and np.linalg.matrix_rank(periods, tol=1e-6) == len(periods)
        return np.asarray(periods if full else periods[:0])

    def _rounding(self, stage: Stage) -> Rounding | None:
        steps, layout = _steps(stage), self.built.layout
        if not steps:
            return None
        if stage is not self.built.feed.stages[-1]:
            layout = layout_of(stage.positions)
        if not len(periods := self._periods(layout, stage.amplitude > 0)):
            return None
        size = 1 + layout.span.extents.max() / np.linalg.norm(periods, axis=1).min()
        origin = np.zeros(2)
        if stage.supply is not None and stage.steering == "phase":
            origin = self.frame[:2] @ stage.supply.tilt * stage.supply.wavenumber(1.0)
        return Rounding(self.volume, periods, steps, size, origin)


def _steps(stage: Stage) -> float:
    """In one wavelength of path; 0 if the stage steers exactly, or not at all."""
    if stage.steering == "delay" and stage.delay_unit is not None:
        return 1 / stage.delay_unit.step
    shifter = stage.channels.phase_shifter
    return shifter.count if shifter and stage.steering == "phase" else 0


def _drifts(stage: Stage) -> bool:
    """Switched lines, insertion paths and a supply change their phase with frequency."""
    shifter = stage.channels.phase_shifter
    paths = stage.channels.insertion_path is not None or stage.supply is not None
    return paths or bool(shifter and shifter.switched_line)


def _is_scrambled(stage: Stage) -> bool:
    channels = stage.channels
    if (shifter := channels.phase_shifter) is None:
        return False
    if stage.has_curved_phase:
        return True
    return any(np.ndim(p) for p in (shifter.dither, shifter.offset_turns, channels.built_in_turns))


def _is_real(built: BuiltAntenna) -> bool:
    """Nothing but the steering gives a phase, so opposite scans have conjugate weights."""
    for stage in built.feed.stages:
        channels = stage.channels
        shifter, attenuator = channels.phase_shifter, channels.attenuator
        phases = [stage.phase_turns, channels.built_in_turns]
        tables: list[object] = [attenuator and attenuator.table_turns, stage.delay_unit]
        tables += [channels.insertion_path, channels.stuck_phase]
        if shifter is not None:
            phases += [shifter.dither, shifter.offset_turns, float(shifter.switched_line)]
            tables += [shifter.table_turns, shifter.table_gain_db]
        if any(np.any(each) for each in phases) or any(each is not None for each in tables):
            return False
    return not (isinstance(built.feed, FollowingFeed) or built.feed.adds_phases)


def _frame(built: BuiltAntenna) -> Floats:
    """Broadside is a flat array's normal, and otherwise the way that the elements face."""
    span, frames = built.layout.span.smoothed, built.layout.frames
    facing = BORESIGHT if frames is None else frames[:, :, 2].mean(axis=0)
    if np.linalg.norm(facing) < 0.1:
        # A closed ring or a sphere faces every way.
        normal = built.commanded
    elif span.rank == 2 and abs(side := span.axes[2] @ normalized(facing)) > 0.1:
        normal = span.axes[2] * np.sign(side)
    elif span.rank == 2 and frames is None:
        normal = span.axes[2]
    elif span.rank == 1:
        normal = facing - (facing @ span.axes[0]) * span.axes[0]
        normal = normal if np.linalg.norm(normal) > 1e-6 else span.axes[2]
    else:
        normal = facing
    normal = normalized(normal)
    first = np.eye(3)[int(abs(normal[0]) > 0.999)]
    first = normalized(first - (first @ normal) * normal)
    return np.stack([first, np.cross(normal, first), normal])
