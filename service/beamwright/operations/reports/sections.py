"""The sections of a report, in their words and their order."""

from collections.abc import Sequence

from beamwright.formats.report.page import Block, Cell, Pictures, Section, Table, Words
from beamwright.operations.plots.captions import frequency_text
from beamwright.operations.reports import tables, wording
from beamwright.operations.reports.pictures import Painter
from beamwright.operations.reports.plan import DEFAULT_SCAN_DEG
from beamwright.operations.reports.requirements import specification_section
from beamwright.operations.reports.study import COMPANIONS, Study
from beamwright.plots.page import number
from beamwright_schemas.reports import ReportRequest


def sections_of(request: ReportRequest, studies: Sequence[Study]) -> list[Section]:
    wanted = request.specification
    painter = Painter(studies, wanted.sidelobe_db if wanted else request.sidelobe_limit_db)
    return [
        _summary(request, studies),
        specification_section(studies, wanted),
        _array(studies, painter),
        _patterns(studies, painter),
        _scan_and_band(request, studies, painter),
        _yield(request, studies, painter),
        _warnings(studies),
    ]


def _summary(request: ReportRequest, studies: Sequence[Study]) -> Section:
    note = (
        "All figures are computed on the realized pattern, with the rounding of the hardware. "
        "Levels are relative to the peak, and beamwidths are full widths at half power. "
        "θ is the angle from +z, and φ runs from +x towards +y. Each place named is the "
        "commanded direction, rounded to 0.01°."
    )
    if not request.specification and any(study.planes for study in studies):
        note += f" {_scan_range(request)}"
    heading = "Comparison" if studies[1:] else "Summary"
    return Section("summary", heading, [tables.summary_table(studies), Words(note, "note")])


def _scan_range(request: ReportRequest) -> str:
    if request.max_scan_deg is None:
        return f"No scan range was given, so scans reach {DEFAULT_SCAN_DEG:g}° from broadside."
    return f"Scans reach {request.max_scan_deg:g}° from broadside."


def _array(studies: Sequence[Study], painter: Painter) -> Section:
    antennas = [study.plan.entry.antenna for study in studies]
    blocks: list[Block] = [
        tables.parts_table("parts", wording.names(studies), antennas),
        Words("A phase, gain or delay that has no part listed is set exactly.", "note"),
        Pictures([painter.layout(place) for place in range(len(studies))], wide=False),
    ]
    return Section("array", "Array and parts", blocks)


def _patterns(studies: Sequence[Study], painter: Painter) -> Section:
    kinds = [
        (name, words, cases)
        for name, words in (
            ("broadside", "At broadside"),
            ("given", "As given"),
            ("worst", "At the worst scan"),
        )
        if any(cases := [getattr(study, name) for study in studies])
    ]
    blocks: list[Block] = []
    shown = []
    if not studies[1:]:
        shown = tables.case_rows([(studies[0], cases[0]) for _, _, cases in kinds])
        blocks.append(Table("figures", [Cell(""), *(Cell(kind[1]) for kind in kinds)], shown))
    for name, words, cases in kinds:
        blocks.append(Words(words, "heading"))
        if name == "worst":
            blocks.append(Words(_how_worst(studies)))
        if studies[1:]:
            if name == "given":
                cases = [study.given or study.broadside for study in studies]
            rows = tables.case_rows(list(zip(studies, cases, strict=True)))
            blocks.append(Table(f"figures-{name}", [Cell(""), *wording.names(studies)], rows))
            shown += rows
        blocks.append(painter.cuts(words, cases))
    if absent := [f.words for f in tables.FIGURES if Cell(f.words) not in (r[0] for r in shown)]:
        note = Words(f"Figures that do not apply here: {'; '.join(absent).lower()}.", "note")
        blocks.insert(max(n for n, b in enumerate(blocks) if isinstance(b, Table)) + 1, note)
    maps = []
    for place, study in enumerate(studies):
        own = [(cases[place], words) for _, words, cases in kinds if cases[place]]
        if study.built.layout.span.rank != 1:
            maps += [painter.sky(place, *each) for each in own[-1 if studies[1:] else 0 :]]
    if maps:
        blocks += [Words("Off the cuts", "heading"), Pictures(maps, wide=False)]
    for place, study in enumerate(studies):
        blocks += _companions(place, study, painter)
    return Section("patterns", "Patterns", blocks)


def _how_worst(studies: Sequence[Study]) -> str:
    text = "This is the scan and frequency with the highest sidelobe or grating lobe"
    sampled = [s.name for s in studies if s.worst and not s.requirement("sidelobe_db")]
    if not sampled:
        return f"{text} that the verification found."
    whose = f"For {', '.join(sampled)}, it" if any(s.verified for s in studies) else "It"
    return f"{text}. {whose} is the worst of the samples; scans between them can be worse."


def _companions(place: int, study: Study, painter: Painter) -> list[Block]:
    if not study.companions:
        return []
    cases = [study.nominal, *study.companions.values()]
    words = ["Main", *(COMPANIONS[name] for name in study.companions)]
    key = [Cell(text, place=n) for n, text in enumerate(words)]
    antennas = [getattr(study.plan.entry, name) for name in study.companions]
    return [
        Words(f"The other beams of {study.name}", "heading"),
        tables.parts_table(f"other-parts-{place}", key[1:], antennas),
        Table(
            f"other-figures-{place}",
            [Cell(""), *key],
            tables.case_rows([(study, c) for c in cases]),
        ),
        painter.cuts(f"The beams of {study.name}", cases, key),
    ]


def _scan_and_band(request: ReportRequest, studies: Sequence[Study], painter: Painter) -> Section:
    blocks: list[Block] = []
    if any(study.planes for study in studies):
        text = (
            "The markers are the samples, and rounding can make a figure worse between them. "
            "Scan angles count from each antenna's broadside. The summary also takes in scans "
            "around the edge of the range."
        )
        blocks.append(Words(text))
    blocks += filter(None, (painter.scans("azimuth"), painter.scans("elevation"), painter.band()))
    bandwidth_hz = (request.specification or request).bandwidth_hz
    for study in studies:
        if not study.planes:
            why = study.unscanned or "the scan range is a single direction"
            blocks.append(Words(f"{study.name} has no figures over scan: {why}."))
        if bandwidth_hz and not study.band:
            band = frequency_text(bandwidth_hz)
            blocks.append(
                Words(f"{study.name} has no frequency, so {band} of band does not apply.")
            )
    if not bandwidth_hz:
        blocks.append(Words("No bandwidth was given, so there are no figures over a band."))
    return Section("scan-and-band", "Over scan and band", blocks)


def _yield(request: ReportRequest, studies: Sequence[Study], painter: Painter) -> Section:
    wanted = request.specification
    if not (errors := request.errors or (wanted and wanted.errors)):
        return Section("yield", "Yield", [Words("No errors were given, so no yield is estimated.")])
    text = f"Copies are built with these random errors: {wording.value_text(errors)}."
    if errors.position_rms or errors.height_rms:
        owner = wanted if wanted and not request.errors else request.antennas[0].antenna
        text += f" Lengths are in {wording.unit_text(owner.length_unit)}."
    if request.errors and wanted and wanted.errors not in (None, request.errors):
        text += " They take the place of the specification's."
    if painter.limit_db:
        text += (
            f" A copy passes if its peak sidelobe is at most {number(painter.limit_db, ' dB')}. "
            "Below each yield stands its 95 % confidence interval."
        )
    else:
        text += " No sidelobe limit was given, so the yield is drawn against the limit."
    blocks: list[Block] = [Words(text), tables.yield_table(studies)]
    return Section("yield", "Yield", [*blocks, *filter(None, [painter.yields()])])


def _warnings(studies: Sequence[Study]) -> Section:
    rows: list[list[Cell]] = []
    for study, name in zip(studies, wording.names(studies), strict=True):
        found = tables.warning_rows(study)
        rows += [[name], *(found or [[Cell("none"), Cell("")]])] if studies[1:] else found
    table = Table("warning-list", [Cell("Code"), Cell("Warning, and where it arises")], rows, True)
    warned = any(map(tables.warning_rows, studies))
    return Section("warnings", "Warnings", [table if warned else Words("There are no warnings.")])
