"""The codes, weights and control words of many beams, as JSON and as files."""

from typing import Any, NamedTuple

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import require_free_steering
from beamwright.antenna.illumination import FollowingFeed
from beamwright.core.errors import InputError
from beamwright.core.geometry import directions as frames
from beamwright.core.types import Column, Floats
from beamwright.formats.arrays import write_json
from beamwright.formats.control_words import WordFile, word_headings, write_binary, write_header
from beamwright.formats.wide_tables import numbered, write_wide_csv
from beamwright.operations.studies.beam_grids import grid_lines, middle_of
from beamwright.operations.studies.beam_lines import Lines, Tabulator
from beamwright.operations.studies.wiring import Controller
from beamwright.operations.synthesis.codes.banks import without_codes
from beamwright_schemas.antenna.hardware import Codes
from beamwright_schemas.base import Notice
from beamwright_schemas.directions import Bearing
from beamwright_schemas.studies.beam_grids import GridFigures
from beamwright_schemas.studies.beam_tables import BeamTableRequest, BeamTableResult
from beamwright_schemas.warning_codes import WarningCode


class _Table(NamedTuple):
    lines: Lines
    grid: GridFigures | None
    words: WordFile | None
    warnings: list[Notice]
    polar: tuple[Floats, Floats] | None
    """Amplitudes, and phases in degrees."""


def compute_beam_table(request: BeamTableRequest) -> BeamTableResult:
    """The beam table as a model, for use in process."""
    return BeamTableResult.model_validate_json(compute_beam_table_json(request))


def compute_beam_table_json(request: BeamTableRequest) -> bytes:
    """The codes to load for each of many beams, and where each then points.

    The beams are a list, a fan, a grid over a sector or a DFT codebook. An antenna without codes
    gets weights.
    """
    lines, grid, words, warnings, polar = _table(request)
    absent = dict.fromkeys(Codes.model_fields)
    error_deg = frames.angle_between_deg(lines.pointing, lines.commanded).tolist()
    improvement_db, sidelobe_db = lines.improvement_db.tolist(), lines.sidelobe_db.tolist()
    beams = []
    for index, (direction, pointing) in enumerate(
        zip(_bearings(lines.commanded), _bearings(lines.pointing), strict=True)
    ):
        levels = [absent | {name: own[index] for name, own in c.items()} for c in lines.codes]
        beams.append(
            {
                "direction": direction,
                "codes": levels[0],
                "port_codes": levels[1] if levels[1:] else None,
                "delay_tier_codes": levels[2:],
                "pointing": pointing,
                "pointing_error_deg": error_deg[index],
                "improvement_db": improvement_db[index],
                "peak_sidelobe_db": sidelobe_db[index],
                "weights": polar and {"amplitude": polar[0][index], "phase_deg": polar[1][index]},
                "words": words and words.words[index],
            }
        )
    return write_json(
        {
            "warnings": [notice.model_dump() for notice in warnings],
            "beams": beams,
            "max_pointing_error_deg": max(error_deg),
            "grid": grid and grid.model_dump(),
            "banks": words and [bank.model_dump() for bank in words.banks],
        }
    )


def compute_beam_table_csv(request: BeamTableRequest) -> bytes:
    """The beam table with a line per beam and a column per code, such as `phase_code_17`.

    With `wiring` the columns are control words in chip order.
    """
    lines, grid, words, warnings, polar = _table(request)
    theta_deg, phi_deg = frames.to_theta_phi(lines.commanded)
    columns: dict[str, Column] = {
        "beam": np.arange(len(theta_deg)),
        "theta_deg": theta_deg,
        "phi_deg": phi_deg,
        "u": lines.commanded[:, 0] + 0.0,
        "v": lines.commanded[:, 1] + 0.0,
        "pointing_error_deg": frames.angle_between_deg(lines.pointing, lines.commanded),
    }
    if request.code_search:
        columns["improvement_db"] = lines.improvement_db
    # Programs read the plain table of a list by the places of its columns, so it gets no others.
    if grid or words or polar or request.include_sidelobes:
        if request.code_search or request.include_sidelobes:
            columns["peak_sidelobe_db"] = lines.sidelobe_db
        if grid:
            columns |= {"column": np.array(grid.columns), "row": np.array(grid.rows)}
        said = " | ".join(f"{notice.code}: {notice.message}" for notice in warnings)
        columns["warnings"] = np.array([" ".join(said.split()), *[""] * (len(phi_deg) - 1)], object)
    prefixes = ["", "subarray_", *(f"tier{number}_" for number in range(1, len(lines.codes)))]
    matrices = [
        numbered(f"{prefix}{name}_code", values)
        for prefix, level in zip(prefixes, lines.codes, strict=False)
        for name, values in level.items()
    ]
    if words:
        matrices = [(word_headings(words.banks), words.words)]
    if polar:
        matrices += map(numbered, ("amplitude", "phase_deg"), polar)
    return write_wide_csv(columns, matrices)


def compute_beam_table_header(request: BeamTableRequest) -> bytes:
    """The beam table's control words in chip order, as a C header."""
    return write_header(_word_file(request))


def compute_beam_table_binary(request: BeamTableRequest) -> bytes:
    """The beam table's control words in chip order, packed with a description and a checksum."""
    return write_binary(_word_file(request))


def _word_file(request: BeamTableRequest) -> WordFile:
    if request.include_weights:
        raise InputError(
            "this file holds control words only; take the weights from the JSON or the CSV",
            "include_weights",
        )
    words = _table(request, wired=True).words
    assert words is not None
    return words


def _table(request: BeamTableRequest, *, wired: bool = False) -> _Table:
    if request.grid and not request.beams:
        first = middle_of(request.grid)
    elif request.beams and not request.grid:
        first = request.beams[0]
    else:
        raise InputError("give either beams, a list of directions, or a grid", "beams")
    require_free_steering(request.antenna)
    model, notices = request.antenna.model_copy(update={"steer": first}), list[Notice]()
    if request.code_search:
        model, notices = without_codes(model)
    built = build_antenna(model)
    controller = Controller(request.wiring, built) if wired or request.wiring else None
    tabulator = Tabulator(request, built, controller.words_per_beam if controller else 0)
    if request.grid:
        lines, grid, about_grid = grid_lines(request.grid, tabulator)
    else:
        lines, grid, about_grid = tabulator.lines(request.beams or []), None, []

    notices = [*built.warnings, *notices, *lines.warnings]
    if controller or not tabulator.gives_weights:
        switched = controller is not None and controller.switches_elements
        notices += _amplitude_notices(built, lines.commanded, switched)
    warnings = list({notice.code: notice for notice in reversed(notices)}.values())[::-1]
    warnings += about_grid
    words = polar = None
    if controller:
        warnings += controller.notices(lines)
        words = controller.word_file(lines, grid, warnings)
    if tabulator.gives_weights and lines.weights is not None:
        amplitude = np.abs(lines.weights)
        polar = amplitude, np.angle(lines.weights, deg=True) * (amplitude > 0) + 0.0
    return _Table(lines, grid, words, warnings, polar)


def _amplitude_notices(built: BuiltAntenna, commanded: Floats, switched: bool) -> list[Notice]:
    """A sector or a curved array's taper follows the beam, and codes may not be able to.

    The control words hold which elements are on, if they are `switched`.
    """
    if not isinstance(built.feed, FollowingFeed):
        return []
    furthest = commanded[(commanded @ commanded[0]).argmin()]
    elements = built.feed.aimed(np.stack([commanded[0], furthest])).stages[-1]
    first, other = elements.amplitude
    both = (first > 0) & (other > 0)
    if not switched and ((first > 0) != (other > 0)).any():
        what = "which elements are switched on"
    elif elements.channels.attenuator is None and not np.allclose(first[both], other[both]):
        what = "the amplitudes, for want of an attenuator"
    else:
        return []
    message = (
        f"the codes do not hold all that changes from beam to beam, namely {what}; read that from "
        "the weights, with include_weights"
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
