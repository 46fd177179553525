"""The codes of many beams."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import require_free_steering
from beamwright.antenna.directions import unit_vectors
from beamwright.antenna.drive_notices import drive_notices
from beamwright.antenna.excitations import stage_codes
from beamwright.antenna.illumination import FollowingFeed
from beamwright.core.errors import InputError, blamed_on
from beamwright.core.geometry import directions as frames
from beamwright.core.hardware.feed import Drive
from beamwright.core.metrics.batch.fields import FlatLattice
from beamwright.core.metrics.batch.pointing import find_beams, has_replica
from beamwright.core.types import Bools, Floats, Ints
from beamwright.core.work import map_chunks
from beamwright.formats.arrays import write_json
from beamwright.formats.wide_tables import write_wide_csv
from beamwright.measure.batches import chunks_of, declare_items, flat_lattice_of
from beamwright.measure.beam_lobes import aim_of, beam_lobes, lobe_search_s
from beamwright.operations.synthesis.codes.search import synthesize_codes
from beamwright_schemas.antenna.hardware import Codes
from beamwright_schemas.base import Notice
from beamwright_schemas.directions import Bearing
from beamwright_schemas.studies.beam_tables import BeamTableRequest, BeamTableResult
from beamwright_schemas.synthesis.codes import CodeSearchRequest
from beamwright_schemas.warning_codes import WarningCode

_CHUNK_CELLS = 1 << 18
_PROBES = 8


def compute_beam_table(request: BeamTableRequest) -> BeamTableResult:
    """The beam table as a model, for use in process."""
    return BeamTableResult.model_validate_json(compute_beam_table_json(request))


def compute_beam_table_json(request: BeamTableRequest) -> bytes:
    """The codes to load for each of many beams, and where each then points."""
    table = _table(request)
    absent = dict.fromkeys(Codes.model_fields)
    error_deg = frames.angle_between_deg(table.pointing, table.commanded).tolist()
    beams = []
    for index, (direction, pointing) in enumerate(
        zip(_bearings(table.commanded), _bearings(table.pointing), strict=True)
    ):
        levels = [absent | {name: own[index] for name, own in c.items()} for c in table.codes]
        beams.append(
            {
                "direction": direction,
                "codes": levels[0],
                "port_codes": levels[1] if levels[1:] else None,
                "delay_tier_codes": levels[2:],
                "pointing": pointing,
                "pointing_error_deg": error_deg[index],
                "improvement_db": table.improvement_db[index] if request.code_search else None,
            }
        )
    warnings = [notice.model_dump() for notice in table.warnings]
    return write_json(
        {"warnings": warnings, "beams": beams, "max_pointing_error_deg": max(error_deg)}
    )


def compute_beam_table_csv(request: BeamTableRequest) -> bytes:
    """The beam table with a line per beam and a column per code, such as `phase_code_17`."""
    table = _table(request)
    theta_deg, phi_deg = frames.to_theta_phi(table.commanded)
    columns = {
        "beam": np.arange(len(theta_deg)),
        "theta_deg": theta_deg,
        "phi_deg": phi_deg,
        "u": table.commanded[:, 0] + 0.0,
        "v": table.commanded[:, 1] + 0.0,
        "pointing_error_deg": frames.angle_between_deg(table.pointing, table.commanded),
    }
    if request.code_search:
        columns["improvement_db"] = np.array(table.improvement_db)
    prefixes = ["", "subarray_", *(f"tier{number}_" for number in range(1, len(table.codes)))]
    codes = {
        f"{prefix}{name}_code": values
        for prefix, level in zip(prefixes, table.codes, strict=False)
        for name, values in level.items()
    }
    return write_wide_csv(columns, codes)


class _Lines(NamedTuple):
    codes: list[dict[str, Ints]]
    """From the elements up, each (beams, channels)."""
    commanded: Floats
    pointing: Floats
    warnings: list[Notice]
    improvement_db: list[float]
    """Empty without a code search."""


def _table(request: BeamTableRequest) -> _Lines:
    require_free_steering(request.antenna)
    built = build_antenna(request.antenna.model_copy(update={"steer": request.beams[0]}))
    if not built.feed.quantized:
        raise InputError(
            "there are no codes to list; give a phase_shifter, an attenuator or a delay_unit",
            "antenna.hardware",
        )
    commanded, count = unit_vectors(request.beams), len(request.beams)
    study = _Beams(replace(built), flat_lattice_of(built), request, commanded)
    cells = built.layout.count if study.flat is None else int(np.prod(study.flat.lattice.shape))
    per_beam = sum(own.size for stage in built.drive.stages for own in stage_codes(stage).values())
    memory_bytes = count * (24 * per_beam + 3000) + 200 * max(cells, _CHUNK_CELLS)
    each_s = 2e-5 + 1e-7 * cells
    declare_items(count, each_s, memory_bytes, "beams", "beams")
    probes = commanded[:: -(-count // _PROBES)]
    slow_share = 1 - np.mean([study.quickly(probe[None])[2][0] for probe in probes])
    each_s += float(slow_share) * lobe_search_s(built.pattern)
    if request.code_search:
        each_s += 0.15 + 2.5 * request.code_search.effort + 16 * lobe_search_s(built.pattern)
    declare_items(count, each_s, memory_bytes, "beams", "beams")

    chunks = chunks_of(count, min(_CHUNK_CELLS / cells, 0.25 / each_s))
    parts = list(map_chunks("beams", study, chunks))
    codes = [
        {name: np.concatenate([part.codes[level][name] for part in parts]) for name in names}
        for level, names in enumerate(parts[0].codes)
    ]
    notices = [*built.warnings, *(notice for part in parts for notice in part.warnings)]
    notices += [*_steering_notices(built, commanded), *_amplitude_notices(built, commanded)]
    warnings = list({notice.code: notice for notice in reversed(notices)}.values())[::-1]
    pointing = np.concatenate([part.pointing for part in parts])
    improvement_db = [value for part in parts for value in part.improvement_db]
    return _Lines(codes, commanded, pointing, warnings, improvement_db)


@dataclass(frozen=True, eq=False)
class _Beams:
    built: BuiltAntenna
    flat: FlatLattice | None
    request: BeamTableRequest
    commanded: Floats

    def __call__(self, indices: range) -> _Lines:
        commanded = self.commanded[indices.start : indices.stop]
        drive, pointing, sure = self.quickly(commanded)
        codes: list[dict[str, Ints]] = [
            {
                name: np.broadcast_to(own, (len(commanded), own.shape[-1])).astype(np.int32)
                for name, own in stage_codes(stage).items()
            }
            for stage in reversed(drive.stages)
        ]
        search, improvement_db = self.request.code_search, []
        for index in np.flatnonzero(~sure | bool(search)):
            with blamed_on(f"beams.{indices[index]}"):
                steered = self.built.steered_to(self.request.beams[indices[index]])
            if search:
                found = synthesize_codes(CodeSearchRequest(antenna=steered.model, **dict(search)))
                steered = build_antenna(found.antenna)
                improvement_db.append(found.improvement_db)
                for name, own in stage_codes(steered.drive.stages[-1]).items():
                    codes[0][name][index] = own
            with blamed_on(f"beams.{indices[index]}"):
                pointing[index] = aim_of(beam_lobes(steered))
        notices = drive_notices(drive, self.built.wavelength)
        return _Lines(codes, commanded, pointing, notices, improvement_db)

    def quickly(self, commanded: Floats) -> tuple[Drive, Floats, Bools]:
        """The settings, and the pointing of those beams that need no search."""
        ratio = self.built.frequency_ratio
        drive = self.built.feed.drive(commanded, ratio)
        if self.flat is None:
            return drive, commanded.copy(), np.zeros(len(commanded), dtype=bool)
        weights = np.broadcast_to(drive.weights, (len(commanded), self.built.layout.count))
        return drive, *find_beams(self.flat, weights, commanded, ratio)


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
        beams = commanded / built.feed.squint(built.frequency_ratio)
        repeated = np.flatnonzero(has_replica(pattern.periods, beams))
        if repeated.size:
            message = (
                f"{repeated.size} beams, first beam {repeated[0]}, have a grating lobe in visible "
                "space; reduce the spacing or the scan"
            )
            notices.append(WarningCode.grating_lobe.notice(message))
    return notices


def _amplitude_notices(built: BuiltAntenna, commanded: Floats) -> list[Notice]:
    """A sector or a curved array's taper follows the beam, and codes may not be able to."""
    if not isinstance(built.feed, FollowingFeed):
        return []
    furthest = commanded[(commanded @ commanded[0]).argmin()]
    elements = built.feed.aimed(np.stack([commanded[0], furthest])).stages[-1]
    first, other = elements.amplitude
    if ((first > 0) != (other > 0)).any():
        what = "which elements are switched on"
    elif elements.channels.attenuator is None and not np.allclose(first, other):
        what = "the amplitudes, for want of an attenuator"
    else:
        return []
    message = (
        f"the codes do not hold all that changes from beam to beam, namely {what}; read that from "
        "/v1/excitations for each beam"
    )
    return [WarningCode.part_left_out.notice(message)]


def _bearings(directions: Floats) -> list[dict[str, Any]]:
    """As `bearing_of`, for thousands."""
    directions = np.where(np.abs(directions) < 1e-12, 0.0, directions)
    values = (
        *frames.to_theta_phi(directions),
        *directions.T[:2],
        *frames.to_azimuth_elevation(directions),
    )
    names = list(Bearing.model_fields)
    return [dict(zip(names, row, strict=True)) for row in np.transpose(values).tolist()]
