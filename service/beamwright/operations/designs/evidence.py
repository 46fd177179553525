"""One array, measured against every requirement of a specification."""

import math
from functools import cached_property

import numpy as np

from beamwright.antenna.build import BORESIGHT, BuiltAntenna
from beamwright.antenna.directions import bearing_of
from beamwright.core.geometry.directions import from_uv
from beamwright.core.metrics.lobes import Peak
from beamwright.core.metrics.widths import measure_widths
from beamwright.core.studies.scans import nearest_replicas
from beamwright.core.types import Floats
from beamwright.core.units import FLOOR_DB, phasor
from beamwright.measure.scan_search import Effort, ScanSearch
from beamwright.operations.designs.families import Family, bits_of
from beamwright.operations.designs.yields import WorstYield, worst_yield
from beamwright_schemas.designs import DesignCandidate, DesignRequirement, RequirementName


def broadside_width_deg(built: BuiltAntenna, family: Family) -> float:
    """The wider principal plane at the lowest frequency; 180 if there is no half-power point."""
    if family.half_band:
        built = built.operated_at((built.model.frequency_hz or 0) * (1 - family.half_band))
    peak = Peak(BORESIGHT, float(built.pattern.power(BORESIGHT[None])[0]))
    widths = measure_widths(built.pattern, peak, BORESIGHT, 0).half_power_deg
    return max(width or 180.0 for width in widths[: 1 if family.lattice == "linear" else 2])


def keeps_width(built: BuiltAntenna, family: Family, slack: float = 1.0) -> bool:
    """A quick `broadside_width_deg`: whether the power has halved at the edge of the beam asked
    for, or of one that is `slack` times as wide."""
    sine = math.sin(math.radians(family.request.beamwidth_deg * slack / 2))
    directions = from_uv([0, sine, 0], [0, 0, sine])[: 2 if family.lattice == "linear" else 3]
    paths = directions @ built.layout.positions.T * (1 - family.half_band)
    element = np.linalg.norm(built.radiation.element.field(directions), axis=1)
    peak, *edges = np.abs(phasor(paths) @ built.weights) * element
    return bool(max(edges) <= peak * math.sqrt(0.5))


def scan_search(built: BuiltAntenna, family: Family) -> ScanSearch:
    seed = family.request.seed
    return ScanSearch(
        built, family.scan_u, family.half_band, seed=seed, beam_type="sum", pointing=True
    )


class Evidence:
    """With `hasty`, measuring stops at the first requirement that fails."""

    def __init__(self, built: BuiltAntenna, family: Family, effort: Effort, *, hasty: bool) -> None:
        self.family, self.request, self.effort = family, family.request, effort
        self.built = built
        self.width_deg = broadside_width_deg(self.built, family)
        self.search = scan_search(built, family)
        self.worst_yield: WorstYield | None = None
        limit_db = self.request.sidelobe_db
        if effort == Effort.THOROUGH and family.scan_u and family.lattice != "linear":
            # No plane is proved, so a level within the guard has failed already.
            limit_db -= self.search.guard_db
        narrow = self.width_deg <= self.request.beamwidth_deg
        self.search.run(
            effort if narrow or not hasty else Effort.LANDMARKS, limit_db if hasty else math.inf
        )
        if self.request.errors and effort and not (hasty and self.excess_db > 0):
            self.worst_yield = worst_yield(self.search, self.request, effort)

    @property
    def excess_db(self) -> float:
        """By how much the sidelobes miss the limit, with or without errors; infinite if the
        beam is too wide or points badly."""
        request = self.request
        pointing = self.search.shift_uv.max() / self._width_uv
        if (
            self.width_deg > request.beamwidth_deg
            or pointing > request.max_pointing_error_beamwidths
        ):
            return math.inf
        level_db = float(self.search.values.max()) + self.search.guard_db
        if self.worst_yield:
            level_db = max(level_db, self.worst_yield.level_db)
        return level_db - request.sidelobe_db

    def report(self) -> DesignCandidate:
        requirements, model = self._requirements(), self.built.model
        binding = next((each.name for each in requirements if not each.met), None)
        level_db = getattr(model.taper, "sidelobe_db", None)
        phase_bits, attenuator_bits = bits_of(model)
        return DesignCandidate(
            antenna=model,
            element_count=int(np.count_nonzero(self.built.weights)),
            phase_bits=phase_bits,
            attenuator_bits=attenuator_bits,
            taper_margin_db=level_db and round(self.request.sidelobe_db - level_db, 9),
            met=binding is None,
            binding=binding,
            requirements=requirements,
            sidelobe_yield=self.worst_yield.estimate if self.worst_yield else None,
            checked_scan_count=len(self.search.scans) * len(self.search.band),
            every_scan_checked=self.search.proved,
        )

    @cached_property
    def _width_uv(self) -> float:
        """At the centre frequency."""
        return 2 * math.sin(math.radians(self.width_deg / 2)) * (1 - self.family.half_band)

    def _requirements(self) -> list[DesignRequirement]:
        request, search, family = self.request, self.search, self.family
        half_band, centre_hz = family.half_band, request.frequency_hz
        low_hz, high_hz = (centre_hz and centre_hz * (1 + side * half_band) for side in (-1, 1))
        replica = min(
            nearest_replicas(self.built.pattern.periods[:, :2]),
            key=lambda offset: math.hypot(*offset),
        )
        distance = math.hypot(*replica)
        edge = family.scan_u * replica / distance
        clearance = (distance - family.scan_u) / (1 + half_band) - 1
        worst, astray = int(search.values.argmax()), int(search.shift_uv.argmax())
        level_db = float(search.values[worst])
        found = [
            _requirement("beamwidth_deg", request.beamwidth_deg, self.width_deg, 0 * edge, low_hz),
            _requirement("grating_lobe_clearance_uv", 0, clearance, edge, high_hz, least=True),
            _requirement(
                "sidelobe_db",
                request.sidelobe_db,
                level_db if level_db > FLOOR_DB else None,
                search.scans[worst],
                search.antenna_at(worst).operating_hz,
                guard=search.guard_db,
            ),
            _requirement(
                "pointing_error_beamwidths",
                request.max_pointing_error_beamwidths,
                float(search.shift_uv[astray]) / self._width_uv,
                search.scans[astray],
                centre_hz,
            ),
        ]
        if half_band:
            # Phase steering moves the beam to u f0/f, and its width grows by the same ratio.
            squint, most = family.scan_u * half_band / self._width_uv, request.max_squint_beamwidths
            found.insert(1, _requirement("squint_beamwidths", most, squint, edge, low_hz))
        if self.worst_yield:
            estimate, _, built = self.worst_yield
            where = built.commanded[:2], built.operating_hz
            found.append(_requirement("yield", request.min_yield, estimate.low, *where, least=True))
        return found


def _requirement(
    name: RequirementName,
    required: float,
    measured: float | None,
    scan: Floats,
    frequency_hz: float | None,
    *,
    least: bool = False,
    guard: float = 0.0,
) -> DesignRequirement:
    margin = None if measured is None else (measured - required) * (1 if least else -1)
    return DesignRequirement(
        name=name,
        required=required,
        measured=measured,
        margin=margin,
        met=margin is None or margin >= guard,
        direction=bearing_of(from_uv(*scan)),
        frequency_hz=frequency_hz,
    )
