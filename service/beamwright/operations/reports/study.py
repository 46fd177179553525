"""Everything that a report says of one antenna, from the operations behind the JSON routes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.frequency_notices import band_notices
from beamwright.core.errors import InputError, TooLargeError
from beamwright.measure.analysis import analysis_of
from beamwright.operations.designs.specification import length_scale, scaled_errors, widths_deg_of
from beamwright.operations.designs.verification import verify_antenna
from beamwright.operations.designs.yields import trial_count
from beamwright.operations.reports.plan import Plan, has_fixed_codes
from beamwright.operations.studies.sweeps import sweep_antenna
from beamwright.operations.studies.tolerances import simulate_tolerances
from beamwright_schemas.analysis import Analysis
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.designs import DesignCandidate, DesignRequirement
from beamwright_schemas.directions import Bearing, Direction
from beamwright_schemas.main_beam import MainBeamRegion
from beamwright_schemas.studies.sweeps import SweepPoint, SweepRequest
from beamwright_schemas.studies.tolerances import ToleranceRequest, ToleranceResult

COMPANIONS = {
    "transmit": "Transmit",
    "difference_x": "Difference across x",
    "difference_y": "Difference across y",
}
_DEFAULT_TRIALS = 1000


@dataclass(frozen=True, eq=False)
class Case:
    """An antenna at one scan and frequency."""

    built: BuiltAntenna
    analysis: Analysis


class Study:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.name, self.built = plan, plan.entry.name, plan.built
        self.unscanned = plan.held
        """Why there are no figures over scan, if the antenna is the cause."""
        self.broadside = None if plan.held else self._case(plan.broadside)
        self.given = self._as_given()
        self.companions = {
            name: self._companion(name, antenna)
            for name in COMPANIONS
            if (antenna := getattr(plan.entry, name))
        }
        self.verified = self._verify()
        self.planes: list[list[SweepPoint]] = []
        self.points: list[SweepPoint] = []
        """Every sample of scan and frequency."""
        self._scan()
        self.worst = self._worst()
        self.band: list[SweepPoint] = []
        if plan.frequencies_hz:
            at_worst = (self.worst or self.nominal).built.model
            self.band = self._sweep(at_worst, None, plan.frequencies_hz)
            self.points += self.band
        self.others = [
            case
            for name in ("directivity_dbi", "pointing_error_beamwidths")
            if (case := self._at(self.requirement(name)))
        ]
        """Where the verification found other figures at their worst."""
        bandwidth_hz = (plan.request.specification or plan.request).bandwidth_hz
        self.band_warnings = band_notices(bandwidth_hz, self.built.operating_hz)
        self.trial_case = self._at(self.requirement("yield")) or self.worst or self.nominal
        self.tolerances = self._tolerances()

    @property
    def nominal(self) -> Case:
        case = self.broadside or self.given
        assert case is not None
        return case

    def requirement(self, name: str) -> DesignRequirement | None:
        """None for a shaped beam, whose ripples the search takes for sidelobes."""
        if self.verified is None or self.plan.entry.main_beam:
            return None
        return next((each for each in self.verified.requirements if each.name == name), None)

    def _case(self, direction: Direction | None, frequency_hz: float | None = None) -> Case:
        built = self.built if self.plan.held else self.built.steered_to(direction)
        if frequency_hz and frequency_hz != built.operating_hz:
            built = built.operated_at(frequency_hz)
        return Case(built, analysis_of(built, self.plan.entry.main_beam, "auto"))

    def _at(self, place: DesignRequirement | SweepPoint | None) -> Case | None:
        if place is None or place.direction is None:
            return None
        return self._case(_command(place.direction), place.frequency_hz)

    def _as_given(self) -> Case | None:
        """Only if that is another pattern than the one at broadside."""
        if self.broadside is None:
            return self._case(None)
        built = build_antenna(self.plan.entry.antenna)
        if built.frequency_ratio == self.built.frequency_ratio:
            overlap = np.vdot(built.weights, other := self.broadside.built.weights)
            if np.allclose(built.weights * np.exp(1j * np.angle(overlap)), other):
                return None
        return Case(built, analysis_of(built, self.plan.entry.main_beam, "auto"))

    def _companion(self, name: str, antenna: Antenna) -> Case:
        built = build_antenna(self.plan.tuned(antenna), name)
        if not (self.plan.held or has_fixed_codes(antenna)):
            built = built.steered_to(self.plan.broadside)
        return Case(built, analysis_of(built, None, "auto"))

    def _verify(self) -> DesignCandidate | None:
        plan, entry = self.plan, self.plan.entry
        wanted = plan.request.specification
        if not wanted or plan.has_fixed_codes or self.built.layout.span.rank == 0:
            return None
        errors = wanted.errors
        if own := plan.request.errors:
            errors = scaled_errors(own, 1 / length_scale(wanted, self.built))
        wanted = wanted.model_copy(update={"errors": None if entry.main_beam else errors})
        if wanted.shape == "planar" and self.built.layout.span.rank == 1:
            # One width holds in both planes, and a line has it in one at most.
            wanted = wanted.model_copy(update={"beamwidth_y_deg": widths_deg_of(wanted)[1]})
        differences = [each for each in (entry.difference_x, entry.difference_y) if each]
        for name, case in self.companions.items():
            if has_fixed_codes(case.built.model):
                raise InputError(
                    "fixed codes cannot follow the main beam's scans; leave them out", name
                )
        return verify_antenna(wanted, plan.facing.model, entry.transmit, differences)

    def _sweep(
        self, antenna: Antenna, scans: list[Direction] | None, frequencies_hz: list[float] | None
    ) -> list[SweepPoint]:
        request = SweepRequest(
            antenna=antenna,
            directions=scans,
            frequencies_hz=frequencies_hz,
            main_beam=self.plan.entry.main_beam,
        )
        return sweep_antenna(request).points

    def _scan(self) -> None:
        """Two planes at the centre frequency, and the edge of the scans at the band's edges too."""
        plan, model = self.plan, self.built.model
        band_hz = plan.frequencies_hz[:: max(len(plan.frequencies_hz) // 2, 1)] or None
        try:
            self.planes = [self._sweep(model, plane.directions, None) for plane in plan.planes]
        except TooLargeError:
            raise
        except InputError as error:
            self.unscanned = f"some scans cannot be set ({error.message})"
            return
        self.points = [point for plane in self.planes for point in plane]
        if plan.edge:
            self.points += self._sweep(model, plan.edge, band_hz)
        elif band_hz:
            self.points += self._sweep(self.nominal.built.model, None, plan.frequencies_hz)

    def _worst(self) -> Case | None:
        """Where the sidelobes are highest; without any, where the directivity is least."""

        def badness(point: SweepPoint) -> tuple[float, float]:
            level_db = highest_lobe_db(point.analysis)
            # Mirrored scans differ by rounding noise, which must not choose between them.
            return (
                -np.inf if level_db is None else round(level_db, 6),
                -round(point.analysis.directivity_dbi, 6),
            )

        searched = self.requirement("sidelobe_db")
        if searched and searched.measured is not None:
            return self._at(searched)
        return self._at(max(reversed(self.points), key=badness, default=None))

    def _tolerances(self) -> ToleranceResult | None:
        plan, request, wanted = self.plan, self.plan.request, self.plan.request.specification
        if plan.errors is None:
            return None
        line, region = plan.space.volume.line is not None, plan.entry.main_beam
        study = ToleranceRequest(
            antenna=self.trial_case.built.model,
            errors=plan.errors,
            trials=trial_count(wanted, line=line) if wanted else request.trials or _DEFAULT_TRIALS,
            seed=(wanted or request).seed or 0,
            sidelobe_limit_db=wanted.sidelobe_db if wanted else request.sidelobe_limit_db,
            redraw_calibration=not wanted,
            include_trials=True,
            main_beam=region and MainBeamRegion(**region.model_dump(exclude={"contour"})),
        )
        return simulate_tolerances(study)


def highest_lobe_db(analysis: Analysis) -> float | None:
    lobes = [analysis.peak_sidelobe, *analysis.grating_lobes]
    return max((lobe.level_db for lobe in lobes if lobe), default=None)


def _command(bearing: Bearing) -> Direction:
    return Direction(theta_deg=bearing.theta_deg, phi_deg=bearing.phi_deg)


@contextmanager
def at_entry(place: int | None, fields: dict[str, str]) -> Iterator[None]:
    """Moves a refusal from the request of another route to its field in the report's."""
    try:
        yield
    except InputError as error:
        first, dot, rest = error.location.partition(".")
        if place is None:
            location = "antennas"
        elif first in ("antenna", "main_beam", *COMPANIONS):
            location = f"antennas.{place}.{error.location}"
        elif first in ("errors", "noise"):
            location = fields[first] + dot + rest
        else:
            location = fields.get(first, f"antennas.{place}")
        raise type(error)(error.message, location) from None
