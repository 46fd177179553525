"""One page for a design review."""

from beamwright.core.work import declare_cost, open_ended
from beamwright.formats.report.page import Cell, Report, write_html
from beamwright.formats.report.request import attachment_of
from beamwright.measure.antenna_batch import batched_analysis_s
from beamwright.measure.beam_lobes import lobe_search_s
from beamwright.operations.reports import wording
from beamwright.operations.reports.plan import Plan
from beamwright.operations.reports.requirements import verdict_of
from beamwright.operations.reports.sections import sections_of
from beamwright.operations.reports.study import Study, at_entry
from beamwright.operations.reports.tables import warning_rows
from beamwright.plots.comparison import COLORS
from beamwright.version import VERSION
from beamwright_schemas.reports import ReportRequest

_PICTURES_S, _PICTURES_BYTES = 2.0, 1.5e8
# Single analyses, cuts and maps of one antenna take about as long as this many analyses.
_OTHER_ANALYSES = 8
# Checkpoints that are usual for an antenna's sweeps, for its verification, and for its pictures.
_SWEEP_CHECKPOINTS, _VERIFY_CHECKPOINTS, _PICTURE_CHECKPOINTS = 400, 1500, 40


def write_report_html(request: ReportRequest) -> bytes:
    """A self-contained page for a design review, of one antenna or of up to four compared.

    It has a margin for each requirement, the array and its parts, patterns at broadside and at
    the worst scan, figures over scan and band, the yield, all warnings, and the request.
    """
    fields, plans, studies = _fields(request), [], []
    for place, entry in enumerate(request.antennas):
        with at_entry(place, fields):
            plans.append(plan := Plan(request, entry))
            _ = plan.facing.pattern
    _declare_cost(plans)
    attachment = attachment_of(request)
    typical = _SWEEP_CHECKPOINTS + _VERIFY_CHECKPOINTS * bool(request.specification)
    for place, plan in enumerate(plans):
        with at_entry(place, fields), open_ended(f"antenna {place + 1} of {len(plans)}", typical):
            studies.append(Study(plan))
    with open_ended("pictures", _PICTURE_CHECKPOINTS * len(plans)), at_entry(None, fields):
        sections = sections_of(request, studies)
    verdicts = [_verdict(request, study) for study in studies]
    return write_html(
        Report(
            title=request.title or " · ".join(study.name for study in studies),
            version=VERSION,
            verdicts=list(zip(wording.names(studies), verdicts, strict=True)),
            sections=sections,
            request=attachment,
            colors=COLORS,
        )
    )


def _verdict(request: ReportRequest, study: Study) -> Cell:
    wanted, count = request.specification, len({row[0].text for row in warning_rows(study)})
    cell = verdict_of(study, wanted) if wanted else Cell("No specification given", tone="absent")
    warned = [f"{count} kind{'s' * (count > 1)} of warning, listed below"] * bool(count)
    return Cell(cell.text, [*cell.notes, *warned], cell.tone)


def _fields(request: ReportRequest) -> dict[str, str]:
    """The report's field for each of the other routes' that a refusal can name."""
    inside = "specification." * bool(request.specification)
    return {
        "errors": "errors" if request.errors else "specification.errors",
        "noise": "specification.noise",
        "bandwidth_hz": f"{inside}bandwidth_hz",
        "frequencies_hz": f"{inside}bandwidth_hz",
        "trials": "specification.min_yield" if inside else "trials",
    }


def _declare_cost(plans: list[Plan]) -> None:
    """Of the samples and the pictures. The verification and the trials declare their own."""
    work_s = _PICTURES_S
    for plan in plans:
        built = plan.facing
        alone_s = 4 * lobe_search_s(built.pattern) + 5e-7 * built.layout.count
        samples = sum(len(plane.directions) for plane in plan.planes) + len(plan.frequencies_hz)
        samples += len(plan.edge) * (3 if plan.frequencies_hz else 1)
        work_s += samples * (batched_analysis_s(built, alone=False) or alone_s)
        work_s += _OTHER_ANALYSES * alone_s
    declare_cost(
        work_s=work_s,
        memory_bytes=_PICTURES_BYTES + 1000 * sum(plan.built.layout.count for plan in plans),
        remedy="use fewer or smaller antennas, or a max_scan_deg of 0",
        location="antennas",
    )
