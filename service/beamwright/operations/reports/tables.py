"""The tables of a report, with a column for each antenna."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from beamwright.core.units import FLOOR_DB
from beamwright.formats.report.page import Cell, Table
from beamwright.operations.reports import wording
from beamwright.operations.reports.study import COMPANIONS, Case, Study
from beamwright.operations.reports.wording import NOT_APPLICABLE, percent, place_text
from beamwright.plots.page import number, width_text
from beamwright_schemas.analysis import Analysis
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Notice
from beamwright_schemas.studies.tolerances import ToleranceResult

Item = TypeVar("Item")
Row = list[Cell]
_NONE = Cell("none", tone="absent")


class Figure(NamedTuple):
    words: str
    unit: str
    path: str
    """To its value in an analysis."""
    absent: Cell = NOT_APPLICABLE

    def value(self, analysis: Analysis, study: Study) -> float | None:
        """None also where the number that an analysis gives would mislead."""
        rank = study.built.layout.span.rank
        if (self is CROSS_WIDTH and rank == 1) or (
            self is POINTING and (analysis.main_beam or rank == 0)
        ):
            return None
        found: object = analysis
        for name in self.path.split("."):
            found = getattr(found, name, None)
            found = next(iter(found), None) if isinstance(found, list) else found
        return found if isinstance(found, int | float) else None

    def cell(self, analysis: Analysis, study: Study, *notes: str) -> Cell:
        if (value := self.value(analysis, study)) is None:
            line = self is CROSS_WIDTH and study.built.layout.span.rank == 1
            return NOT_APPLICABLE if line else self.absent
        if self in (SCAN_WIDTH, CROSS_WIDTH):
            return Cell(width_text(value), notes)
        if abs(value) == -FLOOR_DB:
            notes = (*notes, "linear" if value > 0 else "an exact null")
        return Cell(number(value, self.unit, 2 if "dB" in self.unit else 3), notes)


DIRECTIVITY = Figure("Directivity", " dBi", "directivity_dbi")
SCAN_WIDTH = Figure("Beamwidth, scan plane", "°", "beamwidth.scan_plane_deg", _NONE)
CROSS_WIDTH = Figure("Beamwidth, cross plane", "°", "beamwidth.cross_plane_deg", _NONE)
SIDELOBE = Figure("Peak sidelobe", " dB", "peak_sidelobe.level_db", _NONE)
GRATING_LOBE = Figure("Grating lobe", " dB", "grating_lobes.level_db", _NONE)
POINTING = Figure("Pointing error", "°", "pointing_error_deg")
_MAIN = DIRECTIVITY, SCAN_WIDTH, CROSS_WIDTH, SIDELOBE, GRATING_LOBE, POINTING
FIGURES = (
    *_MAIN,
    Figure("Gain", " dBi", "gain_dbi"),
    Figure("Realized gain", " dBi", "realized_gain_dbi"),
    Figure("Scan loss", " dB", "scan_loss_db"),
    Figure("Quantization loss", " dB", "quantization_loss_db"),
    Figure("Taper efficiency", "", "taper_efficiency"),
    Figure("Axial ratio", " dB", "polarization.axial_ratio_db"),
    Figure("Peak cross-polar level", " dB", "polarization.peak_cross_polar.level_db"),
    Figure("Null depth", " dB", "difference.null_depth_db"),
    Figure("Difference slope", " /°", "difference.slope_per_deg"),
    Figure("Ripple", " dB", "main_beam.ripple_db"),
)


def _row(words: str, items: Iterable[Item | None], cell: Callable[[Item], Cell]) -> Row:
    return [Cell(words), *(NOT_APPLICABLE if item is None else cell(item) for item in items)]


def _applying(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if any(cell is not NOT_APPLICABLE for cell in row[1:])]


def case_rows(
    columns: Sequence[tuple[Study, Case | None]], figures: Sequence[Figure] = FIGURES
) -> list[Row]:
    """Without the figures that apply to no column."""
    rows = [_row("Commanded to", (c for _, c in columns), lambda c: Cell(wording.case_text(c)))]
    for figure in figures:
        cells = (figure.cell(c.analysis, study) if c else NOT_APPLICABLE for study, c in columns)
        rows.append([Cell(figure.words), *cells])
    return _applying(rows)


def summary_table(studies: Sequence[Study]) -> Table:
    rows = [_row("Elements", studies, _count), _row("Extent", studies, _extent)]
    rows += _applying([_row("Lattice spacing", studies, _spacing)])
    places = {"At broadside" if study.broadside else "As given" for study in studies}
    heading = " or, for a beam that is not scanned, as given" if len(places) > 1 else ""
    rows.append([Cell(max(places) + heading)])
    rows += case_rows([(study, study.nominal) for study in studies], _MAIN[:4])[1:]
    worst = _applying(
        [Cell(figure.words), *(_worst(study, figure) for study in studies)] for figure in _MAIN
    )
    if worst:
        rows += [[Cell("Worst found over scan and band")], *worst]
    if trials := _applying(_yield_rows(studies)):
        rows += [[Cell("With errors")], *trials]
    return Table("comparison", [Cell(""), *wording.names(studies)], rows)


def _count(study: Study) -> Cell:
    count, active = study.built.layout.count, study.nominal.analysis.element_count
    return Cell(f"{count:,}", [f"{active:,} active"] * (active != count))


def _extent(study: Study) -> Cell:
    built = study.built
    extents = np.ptp(built.layout.positions, axis=0)
    sizes = " × ".join(f"{size * built.wavelength:.5g}" for size in extents if size > 1e-9)
    return Cell(f"{sizes} {wording.unit_text(built.model.length_unit)}") if sizes else _NONE


def _spacing(study: Study) -> Cell:
    built = study.built
    periods = built.layout.active_periods(np.ones(built.layout.count, dtype=bool))
    sizes = " and ".join(
        f"{size * built.wavelength:.5g}" for size in np.linalg.norm(periods, axis=1)
    )
    return (
        Cell(f"{sizes} {wording.unit_text(built.model.length_unit)}") if sizes else NOT_APPLICABLE
    )


def _worst(study: Study, figure: Figure) -> Cell:
    """Among the samples, and the scans that the verification found."""
    found = [(p.analysis, place_text(p.direction, p.frequency_hz)) for p in study.points]
    if study.worst is None:
        return NOT_APPLICABLE
    cases = [study.worst, *study.others]
    found = [(c.analysis, wording.case_text(c)) for c in cases] + found
    sign = -1 if figure is DIRECTIVITY else 1

    def badness(item: tuple[Analysis, str]) -> float:
        value = figure.value(item[0], study)
        return -np.inf if value is None else round(sign * value, 6)

    analysis, where = max(found, key=badness)
    return figure.cell(analysis, study, where)


def _yield_rows(studies: Sequence[Study]) -> list[Row]:
    results = [study.tolerances for study in studies]
    return [
        _row(
            "Yield",
            (result.sidelobe_yield if result else None for result in results),
            lambda y: Cell(percent(y.estimate), [f"{percent(y.low)} to {percent(y.high)}"]),
        ),
        _row(
            "Sidelobe that 95 % of copies keep",
            (result.peak_sidelobe_db if result else None for result in results),
            lambda levels: Cell(number(levels.p95, " dB")),
        ),
    ]


def yield_table(studies: Sequence[Study]) -> Table:
    results = [study.tolerances for study in studies]

    def row(words: str, text: Callable[[ToleranceResult], str]) -> Row:
        return _row(words, results, lambda result: Cell(text(result)))

    rows = [
        _row("Commanded to", studies, lambda study: Cell(wording.case_text(study.trial_case))),
        row("Copies built", lambda r: f"{r.trials:,}"),
        *_yield_rows(studies),
        row(
            "Median sidelobe",
            lambda r: number(r.peak_sidelobe_db.p50 if r.peak_sidelobe_db else None, " dB"),
        ),
        row("Median gain loss", lambda r: number(r.gain_loss_db.p50, " dB")),
        row("Pointing shift, rms", lambda r: number(r.pointing_rms_deg, "°", 3)),
    ]
    return Table("trials", [Cell(""), *wording.names(studies)], _applying(rows))


def parts_table(name: str, head: Sequence[Cell], antennas: Sequence[Antenna]) -> Table:
    """Every field of the antennas, so that no option goes unmentioned."""
    columns = [_parts(antenna) for antenna in antennas]
    rows = [
        [Cell(words.capitalize()), *(Cell(c[words]) if words in c else _NONE for c in columns)]
        for words in dict.fromkeys(words for column in columns for words in column)
    ]
    return Table(name, [Cell("Part"), *head], rows, prose=True)


def _parts(antenna: Antenna) -> dict[str, str]:
    fields = {name: value for name, value in antenna if name != "hardware"}
    if hardware := antenna.hardware:
        fields |= wording.chosen(hardware)
    return dict(wording.field_text(*item) for item in fields.items() if item[1] is not None)


def warning_rows(study: Study) -> list[Row]:
    """Each message once. Of the samples, the first with each code stands for the others."""
    sources: list[tuple[str, Sequence[Notice]]] = [
        (words, case.analysis.warnings)
        for words, case in (
            ("broadside", study.broadside),
            ("as given", study.given),
            ("worst scan", study.worst),
            *((COMPANIONS[name].lower(), case) for name, case in study.companions.items()),
        )
        if case
    ]
    sources.append(("band", study.band_warnings))
    sources.append(("with errors", study.tolerances.warnings if study.tolerances else []))
    places: dict[tuple[str, str], list[str]] = {}
    for words, notices in sources:
        for notice in notices:
            places.setdefault((notice.code, notice.message), []).append(words)
    sampled: dict[str, list[tuple[str, str]]] = {}
    for point in study.points:
        for notice in point.analysis.warnings:
            if (notice.code, notice.message) not in places:
                where = place_text(point.direction, point.frequency_hz)
                sampled.setdefault(notice.code, []).append((notice.message, where))
    for code, ((message, where), *others) in sampled.items():
        more = f", and the like at {len(others)} more of the samples" if others else ""
        places[code, message] = [where + more]
    return [
        [Cell(code), Cell(message, ["; ".join(dict.fromkeys(where))])]
        for (code, message), where in sorted(places.items(), key=lambda item: item[0][0])
    ]
