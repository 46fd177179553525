"""The lines of a beam table: each beam's codes, weights and figures."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.directions import unit_vectors
from beamwright.antenna.drive_notices import drive_notices
from beamwright.antenna.excitations import stage_codes
from beamwright.core.errors import blamed_on
from beamwright.core.hardware.feed import Drive
from beamwright.core.metrics.batch.fields import FlatLattice
from beamwright.core.metrics.batch.pointing import find_beams, has_replica
from beamwright.core.types import Bools, Complexes, Floats, Ints
from beamwright.core.units import power_to_db
from beamwright.core.work import limits, map_chunks
from beamwright.measure.antenna_batch import batched_analysis_s
from beamwright.measure.batches import chunks_of, declare_items, flat_lattice_of
from beamwright.measure.beam_lobes import aim_of, beam_lobes, lobe_search_s
from beamwright.measure.joint_gain import joint_gain_of_codes
from beamwright.operations.synthesis.codes.search import beam_search_s, search_beam
from beamwright_schemas.base import Notice
from beamwright_schemas.directions import Direction
from beamwright_schemas.studies.beam_tables import BeamCodeSearch, BeamTableRequest
from beamwright_schemas.synthesis.codes import CodeSearchRequest
from beamwright_schemas.warning_codes import WarningCode

_CHUNK_CELLS = 1 << 18
_PROBES = 8
# Shares of its length to which a quick search may be cut. Its first steps gain the most.
_QUICK_SHARES = (1.0, 0.5, 0.25)


class Lines(NamedTuple):
    codes: list[dict[str, Ints]]
    """From the elements up, each (beams, channels)."""
    on: list[Bools]
    """The same for the channels that are switched on."""
    commanded: Floats
    pointing: Floats
    improvement_db: Floats
    """NaN where it was not measured, like the next."""
    sidelobe_db: Floats
    weights: Complexes | None
    warnings: list[Notice]


class Tabulator:
    """Makes the tables of one request, which share its limit on work."""

    def __init__(self, request: BeamTableRequest, built: BuiltAntenna, reply_words: int) -> None:
        """`reply_words` are the control words of one beam."""
        self.request, self.built = request, built
        self.searches = request.code_search is not None
        self.gives_weights = request.include_weights or not built.feed.quantized
        codes = sum(own.size for stage in built.drive.stages for own in stage_codes(stage).values())
        # A weight is two numbers, each as long as three codes.
        self._numbers = codes + reply_words + 6 * self.gives_weights * built.layout.count
        self._spent_s = 0.0

    def lines(
        self,
        beams: list[Direction],
        *,
        searched: bool = True,
        weights: bool = False,
        further_s: float = 0.0,
    ) -> Lines:
        """Without `searched` it is a draft: rounded, and with no sidelobes. `further_s` is the time
        that the caller will spend on the `weights`."""
        built, request, count = self.built, self.request, len(beams)
        weights |= self.gives_weights
        sidelobes = searched and request.include_sidelobes
        study = _Beams(replace(built), flat_lattice_of(built), beams, weights, sidelobes)
        cells = built.layout.count if study.flat is None else int(np.prod(study.flat.lattice.shape))
        each_bytes = 24 * self._numbers + (2 + 64 * weights) * built.layout.count + 3000
        memory_bytes = count * each_bytes + 200 * max(cells, _CHUNK_CELLS)
        location = "grid" if request.grid else "beams"
        each_s = 2e-5 + 1e-7 * max(cells, self._numbers / 4) + built.feed.pairing_s
        shared_s = (self._spent_s + further_s) / count
        declare_items(count, each_s + shared_s, memory_bytes, "beams", location)

        notices: list[Notice] = []
        if searched and request.code_search:
            room_s = limits().max_work_s / count - each_s - shared_s
            study, search_s, notices = _planned(study, request.code_search, room_s)
            each_s += search_s
        else:
            probed = unit_vectors(beams[:: -(-count // _PROBES)])
            slow_share = 1 - np.mean([study.quickly(probe[None])[2][0] for probe in probed])
            each_s += float(slow_share) * lobe_search_s(built.pattern)
            if sidelobes:
                batched_s = batched_analysis_s(built, cross_polar=False)
                each_s += batched_s or lobe_search_s(built.pattern)
        declare_items(count, each_s + shared_s, memory_bytes, "beams", location)
        self._spent_s += count * each_s + further_s

        chunks = chunks_of(count, min(_CHUNK_CELLS / cells, 0.25 / each_s))
        lines = _joined(list(map_chunks("beams", study, chunks)))
        notices += [*lines.warnings, *_steering_notices(built, lines.commanded)]
        if searched and not self.searches:
            notices += joint_gain_of_codes(built, beams)
        if (kept := np.flatnonzero(lines.improvement_db <= 0)).size:
            message = (
                f"{kept.size} beams, first beam {kept[0]}, keep their rounded codes; "
                "/v1/synthesis/codes tells why for one beam"
            )
            notices.append(WarningCode.rounding_kept.notice(message))
        return lines._replace(warnings=notices)


def _planned(
    study: "_Beams", asked: BeamCodeSearch, room_s: float
) -> tuple["_Beams", float, list[Notice]]:
    """With the best search that takes at most `room_s` a beam, or else the shortest; its time."""
    built, beams = study.built, study.beams
    # A beam far from the first may need the slower lobe search.
    probes = [built.steered_to(beam) for beam in beams[:: -(-len(beams) // _PROBES)]]
    shares: list[float | None] = [1.0 if asked.method == "quick" else None]
    if asked.method == "auto":
        shares += _QUICK_SHARES
    search = CodeSearchRequest(antenna=built.model, **asked.model_dump(exclude={"method"}))
    for share in shares:
        search_s = float(np.mean([beam_search_s(search, probe, share) for probe in probes]))
        if search_s <= room_s:
            break
    notices = []
    if share and asked.method == "auto":
        message = (
            f"a thorough search of {len(beams):,} beams exceeds the limit on work, so the quick "
            f"one was used, at {share:.0%} of its length; for lower sidelobes send the "
            "table in parts"
        )
        notices.append(WarningCode.search_shortened.notice(message))
    return replace(study, search=search, quick_share=share), search_s, notices


def _joined(parts: list[Lines]) -> Lines:
    def whole(name: str) -> Floats:
        return np.concatenate([getattr(part, name) for part in parts])

    return Lines(
        [
            {name: np.concatenate([part.codes[level][name] for part in parts]) for name in names}
            for level, names in enumerate(parts[0].codes)
        ],
        [np.concatenate(level) for level in zip(*(part.on for part in parts), strict=True)],
        whole("commanded"),
        whole("pointing"),
        whole("improvement_db"),
        whole("sidelobe_db"),
        None if parts[0].weights is None else np.asarray(whole("weights"), dtype=complex),
        [notice for part in parts for notice in part.warnings],
    )


@dataclass(frozen=True, eq=False)
class _Beams:
    built: BuiltAntenna
    flat: FlatLattice | None
    beams: list[Direction]
    keeps_weights: bool
    sidelobes: bool
    search: CodeSearchRequest | None = None
    quick_share: float | None = None

    def __call__(self, indices: range) -> Lines:
        commanded, count = unit_vectors(self.beams[indices.start : indices.stop]), len(indices)
        if self.search or self.sidelobes:
            drive = self.built.feed.drive(commanded, self.built.frequency_ratio)
            pointing, sure = commanded.copy(), np.zeros(count, dtype=bool)
        else:
            drive, pointing, sure = self.quickly(commanded)
        stages = drive.stages[::-1]
        codes: list[dict[str, Ints]] = [
            {
                name: np.broadcast_to(own, (count, own.shape[-1])).astype(np.int32)
                for name, own in stage_codes(stage).items()
            }
            for stage in stages
        ]
        on = [
            np.broadcast_to(stage.amplitude > 0, (count, len(stage.positions)))
            for stage in drive.feed.stages[::-1]
        ]
        weights = None
        if self.keeps_weights:
            weights = np.array(np.broadcast_to(drive.weights, on[0].shape))
        before, after = np.full((2, count), np.nan)
        for index in np.flatnonzero(~sure):
            with blamed_on(f"beams.{indices[index]}"):
                steered = self.built.steered_to(self.beams[indices[index]])
                if not self.search:
                    lobes = beam_lobes(steered)
                    pointing[index] = aim_of(lobes)
                    if self.sidelobes and lobes.sidelobe:
                        after[index] = lobes.sidelobe.power / lobes.peak.power
                    continue
            steered, start, end = search_beam(self.search, steered, self.quick_share)
            pointing[index], before[index], after[index] = (
                end.pointing,
                start.sidelobe,
                end.sidelobe,
            )
            for bank, stage in zip(codes, steered.drive.stages[::-1], strict=True):
                for name, own in stage_codes(stage).items():
                    bank[name][index] = own
            if weights is not None:
                weights[index] = steered.drive.weights
        if weights is not None:
            weights /= np.abs(weights).max(axis=1, keepdims=True)
        improvement_db = power_to_db(before) - power_to_db(after)
        sidelobe_db = np.where(after > 0, power_to_db(after), np.nan)
        notices = drive_notices(drive, self.built.wavelength)
        return Lines(codes, on, commanded, pointing, improvement_db, sidelobe_db, weights, notices)

    def quickly(self, commanded: Floats) -> tuple[Drive, Floats, Bools]:
        """The settings, and the pointing of those beams that need no search."""
        ratio = self.built.frequency_ratio
        drive = self.built.feed.drive(commanded, ratio)
        if self.flat is None:
            return drive, commanded.copy(), np.zeros(len(commanded), dtype=bool)
        weights = np.broadcast_to(drive.weights, (len(commanded), self.built.layout.count))
        fed = drive.feed.supply is not None
        aims = drive.feed.beams(commanded, ratio) if fed else commanded
        pointing, sure = find_beams(self.flat, weights, commanded, ratio, aims)
        if fed and ratio != 1:
            # A feed can move the beam so far that an equal replica lies nearer the command.
            sure &= ~has_replica(self.flat.periods, pointing)
        return drive, pointing, sure


def _steering_notices(built: BuiltAntenna, commanded: Floats) -> list[Notice]:
    pattern, notices = built.pattern, []
    behind = np.flatnonzero(commanded[:, 2] < -1e-9)
    if pattern.front_only and behind.size:
        message = (
            f"{behind.size} beams, first beam {behind[0]}, lie behind the array, where the "
            "elements radiate nothing; steer to a theta within ±90°"
        )
        notices.append(WarningCode.steered_behind.notice(message))
    if len(pattern.periods) == pattern.span.rank > 0:
        beams = built.feed.beams(commanded, built.frequency_ratio)
        repeated = np.flatnonzero(has_replica(pattern.periods, beams))
        if repeated.size:
            message = (
                f"{repeated.size} beams, first beam {repeated[0]}, have a grating lobe in visible "
                "space; reduce the spacing or the scan"
            )
            notices.append(WarningCode.grating_lobe.notice(message))
    return notices
