"""The pictures of a report. Names are set beside them as text, and never drawn."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from beamwright.antenna.excitations import polar
from beamwright.core.types import Floats
from beamwright.formats.report.page import Cell, Picture, Pictures
from beamwright.operations.patterns.samples import pattern_arrays
from beamwright.operations.plots.captions import floor_below, frequency_unit
from beamwright.operations.reports import tables, wording
from beamwright.operations.reports.study import Case, Study
from beamwright.plots.comparison import Chart, Trace, draw_charts
from beamwright.plots.cuts import LEVEL_LABEL
from beamwright.plots.layout import ElementColors, draw_layout
from beamwright.plots.maps import MapAxis, PatternMap, Points, draw_map
from beamwright.plots.page import Box, Canvas, render_inline
from beamwright_schemas.directions import Bearing
from beamwright_schemas.grids import Axis, AzElGrid, Grid, PrincipalGrid, UvGrid
from beamwright_schemas.patterns.samples import PatternRequest
from beamwright_schemas.studies.sweeps import SweepPoint

_WIDTH_IN, _ROW_IN, _TILE_IN = 8.4, 2.25, (4.4, 3.3)
_MARGINS_IN: Box = 0.7, 0.5, 0.2, 0.3
_TILE_MARGINS_IN: Box = 0.7, 0.5, 0.45, 0.1
# Three axes stand further left and smaller, so that the z label clears the colour bar.
_SOLID_MARGINS_IN: Box = -0.25, 0.65, 0.45, 0.4
# Samples along a map's side: for each lobe, the least, and the most.
_MAP_PER_LOBE, _MAP_LEAST, _MAP_MOST = 4, 161, 801
_LIMIT = " The dashed red line is the limit."

Series = Sequence[tuple[int, Study, Floats, Sequence[SweepPoint]]]


class Painter:
    """Numbers its pictures, so that their ids differ within the page."""

    def __init__(self, studies: Sequence[Study], limit_db: float | None) -> None:
        self._studies, self.limit_db, self._count = studies, limit_db, 0
        self._key = wording.names(studies)
        lobes = [study.nominal.analysis.peak_sidelobe for study in studies]
        levels_db = [lobe.level_db for lobe in lobes if lobe] + ([limit_db] if limit_db else [])
        self._floor_db = floor_below(min(levels_db, default=None))

    def layout(self, place: int) -> Picture:
        case = self._studies[place].nominal
        built, amplitude = case.built, polar(case.built.weights)[0]
        draw = partial(
            draw_layout,
            positions=built.layout.positions * built.wavelength,
            unit=wording.unit_text(built.model.length_unit),
            colors=ElementColors(amplitude, amplitude > 0, is_phase=False),
        )
        off = " Pale elements are off." * (not amplitude.all())
        solid = np.ptp(built.layout.positions, axis=0).min() > 1e-9
        margins = _SOLID_MARGINS_IN if solid else _TILE_MARGINS_IN
        return self._tile(draw, f"Realized amplitudes.{off}", place, margins)

    def cuts(self, words: str, cases: Sequence[Case | None], key: Sequence[Cell] = ()) -> Pictures:
        """With a key of their own, the cases are not those that the limit is for."""
        scan, cross = [], []
        for place, case in enumerate(cases):
            if case:
                request = PatternRequest(
                    antenna=case.built.model, grid=PrincipalGrid(type="principal")
                )
                arrays = pattern_arrays(request)
                axes = arrays.grid.axes
                levels_db = np.maximum(arrays.layers["power_db"], self._floor_db - 20)
                scan.append(Trace(place, axes["theta_deg"], levels_db[0]))
                if case.built.layout.span.rank != 1:
                    cross.append(Trace(place, axes["offset_deg"], levels_db[1]))
        limit_db = None if key else self.limit_db
        charts = [
            Chart(heading, label, LEVEL_LABEL, traces, (self._floor_db, 3), limit_db)
            for heading, label, traces in (
                ("Scan plane", "θ (deg)", scan),
                ("Cross plane", "Angle from the peak (deg)", cross),
            )
            if traces
        ]
        caption = f"{words}: cuts through each pattern's own peak, and relative to it."
        return self._charts(charts, 1, caption + _LIMIT * bool(limit_db), key)

    def sky(self, place: int, case: Case, words: str) -> Picture:
        """The whole pattern, whose highest sidelobe may lie on neither cut."""
        built, analysis = case.built, case.analysis
        lobes = 2 * built.pattern.span.diameter
        flat = built.layout.span.horizontal and built.radiation.plain
        flat = flat and analysis.peak.theta_deg <= 90
        wanted = _MAP_PER_LOBE * lobes * (1 if flat else np.pi)
        count = int(np.clip(wanted, _MAP_LEAST, _MAP_MOST)) | 1
        grid: Grid
        if flat:
            side = Axis(start=-1, stop=1, count=count)
            grid, labels = UvGrid(type="uv", u=side, v=side), {"u": "u", "v": "v"}
        else:
            grid = AzElGrid(
                type="az_el",
                azimuth_deg=Axis(start=-180, stop=180, count=count),
                elevation_deg=Axis(start=-90, stop=90, count=count // 2 + 1),
            )
            labels = {"azimuth_deg": "Azimuth (deg)", "elevation_deg": "Elevation (deg)"}
        arrays = pattern_arrays(PatternRequest(antenna=built.model, grid=grid))
        x, y = labels

        def placed(found: Sequence[Bearing | None]) -> Points:
            seen = [each for each in found if each and (not flat or each.theta_deg <= 90.001)]
            return [(getattr(each, x), getattr(each, y)) for each in seen]

        pattern = PatternMap(
            MapAxis(labels[x], arrays.grid.axes[x]),
            MapAxis(labels[y], arrays.grid.axes[y]),
            arrays.layers["power_db"].T,
            flat,
            placed([analysis.peak]),
            placed([analysis.peak_sidelobe]),
            placed(analysis.grating_lobes),
        )
        caption = f"{words}: + peak, ▼ peak sidelobe" + ", ◆ grating lobe" * bool(
            analysis.grating_lobes
        )
        caption += ". The map is too coarse for single lobes." if wanted > 2 * count else "."
        return self._tile(
            partial(draw_map, pattern=pattern, floor_db=self._floor_db), caption, place
        )

    def scans(self, name: str) -> Pictures | None:
        series = [
            (place, study, plane.angles_deg, points)
            for place, study in enumerate(self._studies)
            for plane, points in zip(study.plan.planes, study.planes, strict=False)
            if plane.name == name
        ]
        caption = f"Over scan in {name}, at the centre frequency."
        return self._figures(series, f"Scan in {name} (deg)", caption) if series else None

    def band(self) -> Pictures | None:
        highest_hz = max(max(s.plan.frequencies_hz, default=1.0) for s in self._studies)
        scale, unit = frequency_unit(highest_hz)
        series = [
            (place, study, np.array(study.plan.frequencies_hz) / scale, study.band)
            for place, study in enumerate(self._studies)
            if study.band
        ]
        caption = "Over the band, each antenna at its worst scan."
        return self._figures(series, f"Frequency ({unit})", caption) if series else None

    def yields(self) -> Pictures | None:
        traces = []
        for place, study in enumerate(self._studies):
            result = study.tolerances
            if result and result.trial_figures and result.peak_sidelobe_db:
                levels_db = np.sort(
                    np.maximum(result.trial_figures.peak_sidelobe_db, self._floor_db)
                )
                shares = 100 * np.arange(result.trials + 1) / result.trials
                traces.append(Trace(place, levels_db.repeat(2), shares.repeat(2)[1:-1]))
        chart = Chart(
            "", "Sidelobe limit (dB)", "Yield (%)", traces, (-3, 103), x_limit=self.limit_db
        )
        caption = "The share of the copies that would pass each limit."
        return self._charts([chart], 1, caption + _LIMIT * bool(self.limit_db)) if traces else None

    def _figures(self, series: Series, x_label: str, caption: str) -> Pictures:
        def traces(figure: tables.Figure, *, dashed: bool = False) -> list[Trace]:
            found = []
            for place, study, x, points in series:
                y = np.array([figure.value(p.analysis, study) for p in points], dtype=float)
                found.append(Trace(place, x, y.round(6), dashed))
            return found

        replicas = traces(tables.GRATING_LOBE, dashed=True)
        lobes = traces(tables.SIDELOBE) + replicas
        charts = [
            Chart("Directivity", x_label, "dBi", traces(tables.DIRECTIVITY), least_span=0.5),
            Chart("Peak sidelobe", x_label, "dB", lobes, y_limit=self.limit_db, least_span=1),
            Chart("Beamwidth, scan plane", x_label, "deg", traces(tables.SCAN_WIDTH)),
            Chart("Pointing error", x_label, "deg", traces(tables.POINTING), least_span=0.01),
        ]
        if any(np.isfinite(trace.y).any() for trace in replicas):
            caption += " Hollow markers are grating lobes."
        return self._charts(charts, 2, caption + _LIMIT * bool(self.limit_db))

    def _charts(
        self, charts: Sequence[Chart], columns: int, caption: str, key: Sequence[Cell] = ()
    ) -> Pictures:
        rows = len(charts) // columns
        size_in = _WIDTH_IN, _ROW_IN * rows + 0.5 * (rows == 1)
        svg = self._svg(partial(draw_charts, charts=charts, columns=columns), size_in, _MARGINS_IN)
        if not key and self._key[1:]:
            drawn = {trace.place for chart in charts for trace in chart.traces}
            key = [self._key[place] for place in sorted(drawn)]
        return Pictures([Picture(svg, caption, key)])

    def _tile(
        self,
        draw: Callable[[Canvas], None],
        caption: str,
        place: int,
        margins: Box = _TILE_MARGINS_IN,
    ) -> Picture:
        key = [self._key[place]] if self._key[1:] else []
        return Picture(self._svg(draw, _TILE_IN, margins), caption, key)

    def _svg(self, draw: Callable[[Canvas], None], size: tuple[float, float], margins: Box) -> str:
        self._count += 1
        return render_inline(draw, size, margins, f"picture{self._count}")
