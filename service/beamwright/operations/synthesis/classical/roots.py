"""The methods that place a line's roots: Schelkunoff's, Elliott's and Orchard's."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.directions import unit_vectors
from beamwright.antenna.line import Line, line_of
from beamwright.antenna.reweight import realizing
from beamwright.core.errors import InputError, located
from beamwright.core.synthesis.classical import root_designs
from beamwright.core.synthesis.classical.elliott import design_line_source
from beamwright.core.synthesis.classical.orchard import declare_iteration
from beamwright.core.synthesis.classical.root_choice import RootChoice, least_range
from beamwright.core.synthesis.classical.root_designs import Row, ShapedDesign, Sidelobes
from beamwright.core.synthesis.classical.root_pattern import Roots
from beamwright.core.synthesis.classical.schelkunoff import remaining_roots
from beamwright.core.synthesis.classical.shapes import Shape
from beamwright.core.tapers.roots import weights_from_roots
from beamwright.core.types import Complexes, Floats
from beamwright.measure.analysis import analysis_of
from beamwright.measure.depths import designed_levels, null_depths, shallow_null_notices
from beamwright.measure.kept import change_notices
from beamwright.operations.synthesis.classical import root_report
from beamwright.operations.synthesis.classical.shape_fit import shape_on, shaped_outcome
from beamwright_schemas.analysis import Analysis, BeamType
from beamwright_schemas.synthesis.classical import lines as models

_DEFAULT_RIPPLE_DB = 1.0


def synthesize_schelkunoff(request: models.SchelkunoffRequest) -> models.SchelkunoffResult:
    """The line whose polynomial has the given nulls or roots.

    With fewer than N - 1, each replaces the nearest null of the uniform steered beam.
    """
    line = line_of(request.antenna, request.axis)
    root_report.declare_roots(line.count)
    given = len(request.nulls) + len(request.roots)
    if given >= line.count:
        raise InputError(
            f"{given} nulls and roots exceed the {line.count - 1} degrees of freedom of "
            f"{line.count} elements; give at most {line.count - 1}",
            "nulls" if request.nulls else "roots",
        )
    directions = unit_vectors(request.nulls)
    psi_per_u = 2 * np.pi * line.spacing
    psi = np.append(
        psi_per_u * directions[:, line.axis], np.radians([root.psi_deg for root in request.roots])
    )
    psi = np.append(psi, remaining_roots(line.count, psi, psi_per_u * line.commanded_u))
    log_radius = np.zeros(psi.size)
    log_radius[len(directions) : given] = [root.log_radius for root in request.roots]
    incident = line.incident(_weights(psi, log_radius))
    built = build_antenna(realizing(line.built, incident))
    analysis = analysis_of(built)
    nulls = null_depths(built, analysis, designed_levels(built, incident), directions)
    return models.SchelkunoffResult(
        antenna=built.model,
        analysis=analysis,
        roots=root_report.root_models(psi, log_radius),
        nulls=nulls,
        warnings=[
            *change_notices(line.built, built, analysis),
            *shallow_null_notices(nulls),
            *analysis.warnings,
        ],
    )


def synthesize_elliott(request: models.ElliottRequest) -> models.ElliottResult:
    """Individually set sidelobes next to a sum or difference beam; the far ones fall off.

    The continuous design is refined on the array itself, element pattern included.
    """
    line = line_of(request.antenna, request.axis)
    root_report.declare_roots(line.count)
    row, difference = line.row(line.commanded_u), request.beam_type == "difference"
    sidelobes = Sidelobes(np.array(request.left_db), np.array(request.right_db), None)
    root_designs.check_lobe_count(line.count, sidelobes, 1 + difference)
    declare_iteration(line.count, sidelobes.listed_count, designs=2)
    source = design_line_source(sidelobes.left_db, sidelobes.right_db, difference=difference)
    design = root_designs.match_line_source(
        row, sidelobes, source, line.commanded_u, difference=difference
    )
    weights = _weights(design.roots.psi, design.roots.log_radius)
    built = line.driven(weights)
    analysis = _pencil_analysis(line, built, request.beam_type)
    lobes = root_report.set_sidelobes(line, design, built, analysis)
    return models.ElliottResult(
        antenna=built.model,
        analysis=analysis,
        roots=root_report.sorted_roots(design.roots.psi, design.roots.log_radius),
        sidelobes=lobes,
        converged=design.converged,
        amplitude_range_db=root_report.range_db(weights),
        line_source=models.LineSourceDesign(
            normalized_nulls=source.zeros[1:-1].tolist(),
            normalized_lobe_angles=source.lobes.tolist(),
            lobes_db=source.levels_db.tolist(),
        ),
        warnings=[
            *change_notices(line.built, built, analysis),
            *root_report.level_notices(line, design, lobes, analysis),
            *analysis.warnings,
        ],
    )


def synthesize_orchard(request: models.OrchardRequest) -> models.OrchardResult:
    """Every sidelobe at its own level, around a pencil, difference or shaped beam.

    A shaped beam gets the fewest filled nulls that cover its sector within the ripple, and of the
    root choices that share its pattern, the one with the least range of amplitudes.
    """
    line = line_of(request.antenna, request.axis)
    sidelobes = Sidelobes(
        np.array(request.left_db), np.array(request.right_db), request.sidelobe_db
    )
    if request.shape is None:
        design = root_designs.design_pencil(
            line.row(line.commanded_u),
            sidelobes,
            line.commanded_u,
            difference=request.beam_type == "difference",
        )
    else:
        shape, row = shape_on(line, request.shape)
        shaped = _shaped_design(request, row, sidelobes, shape)
        design = shaped.design
    choice = _root_choice(design.roots, request)
    log_radius = design.roots.log_radius.copy()
    log_radius[log_radius != 0] *= np.where(choice.outside, 1, -1)
    weights = _weights(design.roots.psi, log_radius)
    built = line.driven(weights)
    if request.shape is None:
        analysis = _pencil_analysis(line, built, request.beam_type)
        main_beam, fit, notices = None, None, change_notices(line.built, built, analysis)
    else:
        outcome = shaped_outcome(line, built, request.shape, (shaped.low_u, shaped.high_u))
        analysis, main_beam, fit = outcome.analysis, outcome.main_beam, outcome.fit
        notices = [*outcome.notices, *root_report.shape_notices(shaped, fit)]
    lobes = root_report.set_sidelobes(line, design, built, analysis)
    return models.OrchardResult(
        antenna=built.model,
        analysis=analysis,
        roots=root_report.sorted_roots(design.roots.psi, log_radius),
        sidelobes=lobes,
        converged=design.converged,
        amplitude_range_db=root_report.range_db(weights),
        main_beam=main_beam,
        fit=fit,
        outside=choice.outside.tolist(),
        widest_amplitude_range_db=choice.widest_range_db,
        warnings=[
            *notices,
            *root_report.level_notices(line, design, lobes, analysis),
            *analysis.warnings,
        ],
    )


def _pencil_analysis(line: Line, built: BuiltAntenna, beam: BeamType) -> Analysis:
    if beam == "difference" and abs(line.commanded_u) > 1 - 1e-12:
        raise InputError(
            "a difference beam needs a visible lobe on each side of its null; steer off the axis",
            "antenna.steer",
        )
    return analysis_of(built, beam_type="auto" if line.planar else beam)


def _shaped_design(
    request: models.OrchardRequest, row: Row, sidelobes: Sidelobes, shape: Shape
) -> ShapedDesign:
    if request.ripples is None:
        ripple_db = request.ripple_db or _DEFAULT_RIPPLE_DB
        return root_designs.cover_sector(row, sidelobes, shape, ripple_db)
    offsets_db = np.empty(2 * len(request.ripples.troughs_db) + 1)
    offsets_db[::2], offsets_db[1::2] = request.ripples.peaks_db, request.ripples.troughs_db
    return root_designs.design_shaped(row, sidelobes, shape, offsets_db)


def _root_choice(roots: Roots, request: models.OrchardRequest) -> RootChoice:
    filled = roots.log_radius != 0
    if request.outside:
        if len(request.outside) != filled.sum():
            raise InputError(
                f"the beam has {filled.sum()} troughs; give as many flags, or leave outside out",
                "outside",
            )
        return RootChoice(np.array(request.outside, dtype=bool), None)
    if not filled.any():
        return RootChoice(filled[:0], None)
    inside = np.exp(1j * roots.psi - roots.log_radius)[filled]
    return least_range(_weights(roots.psi, -roots.log_radius), inside, request.seed)


def _weights(psi: Floats, log_radius: Floats) -> Complexes:
    """Turned so that the weights of a symmetric pattern are real."""
    with located("antenna.array"):
        weights = weights_from_roots(np.exp(log_radius + 1j * psi))
    weights = weights * np.exp(-0.5j * np.angle(np.sum(weights * weights[::-1])))
    return np.asarray(weights * np.copysign(1, weights[weights.size // 2].real))
