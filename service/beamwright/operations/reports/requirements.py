"""The specification, and each antenna's margin against every requirement."""

from collections.abc import Callable, Sequence
from functools import partial

from beamwright.formats.report.page import Block, Cell, Section, Table, Tone, Words
from beamwright.operations.designs.specification import transmits
from beamwright.operations.plots.captions import frequency_text
from beamwright.operations.reports import wording
from beamwright.operations.reports.outcomes import Outcome, limits_of, outcomes_of
from beamwright.operations.reports.study import Study
from beamwright.plots.page import number
from beamwright_schemas.designs import DesignRequest
from beamwright_schemas.specifications import DesignSpecification

_DB, _DEG = partial(number, unit=" dB"), partial(number, unit="°", digits=3)
_PLAIN = partial(number, digits=3)
# By requirement: its words, the side of its limit, and its form; None for a length.
_KINDS: dict[str, tuple[str, str, Callable[[float], str] | None]] = {
    "spacing": ("Element spacing", "≥", None),
    "size_x": ("Size along x", "≤", None),
    "size_y": ("Size along y", "≤", None),
    "beamwidth_deg": ("Beamwidth", "≤", _DEG),
    "beamwidth_y_deg": ("Beamwidth in y", "≤", _DEG),
    "squint_beamwidths": ("Squint, in beamwidths", "≤", _PLAIN),
    "grating_lobe_clearance_uv": ("Grating-lobe clearance", "≥", _PLAIN),
    "directivity_dbi": ("Directivity", "≥", partial(number, unit=" dBi")),
    "g_over_t_db_per_k": ("G/T", "≥", partial(number, unit=" dB/K")),
    "eirp_dbw": ("EIRP", "≥", partial(number, unit=" dBW")),
    "sidelobe_db": ("Peak sidelobe", "≤", _DB),
    "two_way_sidelobe_db": ("Two-way sidelobe", "≤", _DB),
    "difference_sidelobe_db": ("Difference sidelobe", "≤", _DB),
    "pointing_error_beamwidths": ("Pointing error, in beamwidths", "≤", _PLAIN),
    "yield": ("Yield, lower 95 % bound", "≥", wording.percent),
}
# The width that the verification gives a beam with no half-power point.
_NO_WIDTH_DEG = 180.0


def verdict_of(study: Study, wanted: DesignRequest) -> Cell:
    found = outcomes_of(study, wanted)
    missed = [n for n, each in found.items() if not isinstance(each, str) and not each.met]
    skipped = [name for name, each in found.items() if isinstance(each, str)]
    notes = [
        f"{lead}: {'; '.join(_KINDS[name][0].partition(',')[0] for name in group)}"
        for lead, group in (("Not met", missed), ("Not assessed", skipped))
        if group
    ]
    if missed:
        return Cell("Does not meet the specification", notes, "missed")
    if skipped:
        return Cell("Not fully verified", notes, "open")
    return Cell("Meets the specification", tone="met")


def specification_section(studies: Sequence[Study], wanted: DesignRequest | None) -> Section:
    if wanted is None:
        words = Words("No specification was given, so nothing here is judged as met or missed.")
        return Section("specification", "Specification", [words])
    blocks: list[Block] = [Words(_conditions(wanted))]
    outcomes = [outcomes_of(study, wanted) for study in studies]
    blocks += _tables(studies, outcomes, wanted)
    notes = [
        "A margin is the distance inside the limit. Beamwidths are those at broadside and the "
        "lowest frequency. The clearance is how far in u-v the nearest grating lobe stays "
        "beyond the horizon. The pointing error here is what rounding causes; in the other "
        "sections it is the whole, with squint and the pull of the element pattern.",
        *(f"{study.name}: {note}" for study in studies if (note := _method(study, wanted))),
    ]
    if wanted.noise:
        notes.append(f"Receiver, for G/T: {wording.value_text(wanted.noise)}.")
    choices = [
        " ".join(wording.field_text(name, value))
        for name, value in wording.chosen(wanted).items()
        if name not in DesignSpecification.model_fields
    ]
    if choices:
        notes.append(f"These guide a design search and are not checked here: {'; '.join(choices)}.")
    blocks += [Words(note, "note") for note in notes]
    return Section("specification", "Specification", blocks)


def _conditions(wanted: DesignRequest) -> str:
    if sector := wanted.sector:
        scans = (
            f"±{sector.max_azimuth_deg:g}° in azimuth and {sector.min_elevation_deg:g}° to "
            f"{sector.max_elevation_deg:g}° in elevation"
        ).replace("-", "−")
    else:
        scans = f"{wanted.max_scan_deg:g}° of broadside"
    text = f"Each requirement is shown at its worst, for scans within {scans}"
    if wanted.frequency_hz:
        band = f"over {frequency_text(wanted.bandwidth_hz)} about" if wanted.bandwidth_hz else "at"
        text += f", {band} {frequency_text(wanted.frequency_hz)}"
    if wanted.element_power_w:
        text += f", with {wanted.element_power_w:g} W at the strongest transmit element"
    return text + "."


def _method(study: Study, wanted: DesignRequest) -> str:
    if study.built.layout.span.rank == 0:
        return "a specification is of an array, so one element is not verified."
    if (verified := study.verified) is None:
        return "fixed codes cannot be steered, so only their one beam is measured, over the band."
    if study.plan.entry.main_beam:
        text = "the search for sidelobes needs a pencil beam; see the figures over scan and band."
    elif verified.every_scan_checked:
        text = f"every set of codes was covered ({verified.checked_scan_count:,} patterns)."
    else:
        text = f"{verified.checked_scan_count:,} patterns were searched for the worst sidelobe."
    if transmits(wanted) and not study.plan.entry.transmit:
        text += " No transmit antenna was given, so this one transmits too."
    return text


def _tables(
    studies: Sequence[Study], outcomes: Sequence[dict[str, Outcome]], wanted: DesignRequest
) -> list[Table]:
    def length(value: float) -> str:
        return number(value, f" {wording.unit_text(wanted.length_unit)}", digits)

    digits = {"mm": 2, "m": 4}.get(wanted.length_unit, 3)
    limits = limits_of(studies[0], wanted) | {
        name: each.required
        for found in outcomes
        for name, each in found.items()
        if not isinstance(each, str)
    }
    rows, places = [], []
    for name, (words, side, given_form) in _KINDS.items():
        if not any(name in found for found in outcomes):
            continue
        form = given_form or length
        words += " in x" * (name == "beamwidth_deg" and wanted.beamwidth_y_deg is not None)
        row = [Cell(words), Cell(f"{side} {form(limits[name])}")]
        places.append([Cell(words)])
        for found in outcomes:
            measured, margin, where, result = _cells(found.get(name, "one element"), form)
            if len(studies) == 1:
                row += [Cell(measured), Cell(margin), Cell(where, tone="place"), result]
            else:
                notes = [f"margin {margin}"] * bool(margin) + [result.text] * bool(measured)
                row.append(Cell(measured or result.text, [*notes, *result.notes], result.tone))
                places[-1].append(Cell(where, tone="place"))
        rows.append(row)
    alone = [Cell(text) for text in ("Measured", "Margin", "Worst at", "Result")]
    head = alone if len(studies) == 1 else wording.names(studies)
    tables = [Table("requirements", [Cell("Requirement"), Cell("Limit"), *head], rows)]
    if places := [row for row in places if any(cell.text for cell in row[1:])]:
        tables.append(Table("worst-places", [Cell("Worst at"), *head], places))
    return tables


def _cells(outcome: Outcome, form: Callable[[float], str]) -> tuple[str, str, str, Cell]:
    """The value, the margin, where they are worst, and the result."""
    if isinstance(outcome, str):
        return "", "", "", Cell("not assessed", [outcome], "open")
    tone: Tone = "met" if outcome.met else "missed"
    result = "met" if outcome.met else "not met"
    if outcome.measured is None or outcome.margin is None:
        if outcome.name == "grating_lobe_clearance_uv":
            return "", "", "", Cell("does not apply", ["no lattice"], "absent")
        return "none", "", "", Cell(result, tone=tone)
    where = wording.place_text(outcome.direction, outcome.frequency_hz)
    if outcome.name.startswith("beamwidth") and outcome.measured == _NO_WIDTH_DEG:
        return "no half-power point", "", where, Cell(result, tone=tone)
    margin = form(abs(outcome.margin)).replace("dBi", "dB").replace("dBW", "dB").replace("/K", "")
    short = outcome.margin < 0 and not outcome.met
    thin = ["too thin for a search that samples the scans"] * (not outcome.met and not short)
    return form(outcome.measured), "+−"[short] + margin, where, Cell(result, thin, tone)
