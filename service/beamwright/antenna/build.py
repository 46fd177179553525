"""The Antenna model, resolved into numbers."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from beamwright.antenna.channels import with_hardware
from beamwright.antenna.curved_layouts import place_curved
from beamwright.antenna.directions import unit_vector
from beamwright.antenna.drive_notices import drive_notices
from beamwright.antenna.feeds import own_beam_notices, supply_of
from beamwright.antenna.frequency_notices import antenna_frequency_notices
from beamwright.antenna.illumination import FollowingFeed, Illumination
from beamwright.antenna.layouts import check_aperture, check_offset, place_elements
from beamwright.antenna.lengths import frequency_ratio_of, wavelength_of
from beamwright.antenna.orientation import oriented
from beamwright.antenna.radiation import Radiation, radiation_of
from beamwright.antenna.radiation_notices import coincidence_notices, layout_notices
from beamwright.antenna.subarrays import subarray_stages
from beamwright.core.engine.pattern import Pattern
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.directions import from_uv, normalized, to_theta_phi
from beamwright.core.geometry.layout import Layout
from beamwright.core.hardware.feed import Drive, Feed, Stage, Steering
from beamwright.core.tapers.sites import Sites
from beamwright.core.types import Complexes, Floats
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.curved_arrays import CurvedArray
from beamwright_schemas.base import Notice
from beamwright_schemas.directions import Direction

BORESIGHT = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True, eq=False)
class BuiltAntenna:
    """Weights and patterns are computed when first asked for."""

    model: Antenna
    location: str
    """Where the antenna stands in the request."""
    wavelength: float
    """The design wavelength in the antenna's length unit."""
    frequency_ratio: float
    layout: Layout
    """In design wavelengths."""
    sites: Sites
    feed: Feed
    radiation: Radiation
    taper_notices: list[Notice]
    realized: tuple[Complexes, Pattern] | None = None
    """The weights and pattern of one copy, where they are given instead of computed."""

    @cached_property
    def commanded(self) -> Floats:
        return BORESIGHT if self.model.steer is None else unit_vector(self.model.steer)

    @cached_property
    def commanded_phi_deg(self) -> float:
        if self.model.steer is not None and not self.commanded[:2].any():
            return self.model.steer.phi_deg or 0.0
        return float(to_theta_phi(self.commanded)[1])

    @property
    def operating_hz(self) -> float | None:
        return self.model.operating_frequency_hz or self.model.frequency_hz

    @property
    def steering_vector(self) -> Floats:
        """What the feed steers to; zero for no steering."""
        return self.commanded if self.is_steered else np.zeros(3)

    @property
    def is_steered(self) -> bool:
        return _is_steered(self.model)

    @property
    def expected_beam(self) -> Floats:
        """The direction cosines to which squint and the feed move a flat array's beam."""
        return self.feed.beams(self.commanded, self.frequency_ratio, steered=self.is_steered)

    @property
    def aim(self) -> Floats:
        """Where the main beam is told from its replicas: at the command, as a feed moves it."""
        if self.feed.supply is None or not self.layout.span.horizontal:
            return self.commanded
        u, v, w = normalized(from_uv(*self.expected_beam[:2]))
        return np.array([u, v, np.copysign(w, self.commanded[2])])

    @cached_property
    def drive(self) -> Drive:
        return self.feed.drive(self.steering_vector, self.frequency_ratio)

    @cached_property
    def ideal_drive(self) -> Drive:
        if self.feed.ideal:
            return self.drive
        return self.feed.drive(self.steering_vector, self.frequency_ratio, ideal=True)

    @cached_property
    def weights(self) -> Complexes:
        """Realized, at the elements; the largest amplitude is 1."""
        return self.realized[0] if self.realized else self._scaled(self.drive.weights)

    @property
    def controlled_weights(self) -> Complexes:
        """`weights` without the amplitudes of a space feed, which cost no attenuation."""
        if (supply := self.feed.supply) is None:
            return self.weights
        return self._scaled(self.weights / np.where(supply.amplitude > 0, supply.amplitude, 1))

    @cached_property
    def ideal_weights(self) -> Complexes:
        return self.weights if self.feed.ideal else self._scaled(self.ideal_drive.weights)

    @cached_property
    def pattern(self) -> Pattern:
        if self.realized:
            return self.realized[1]
        weights = self.weights
        with located(self.location):
            return self.radiation.pattern(weights)

    @cached_property
    def ideal_pattern(self) -> Pattern:
        return self.pattern if self.feed.ideal else self.radiation.pattern(self.ideal_weights)

    @property
    def warnings(self) -> list[Notice]:
        """About the antenna's parts; the pattern's own come from the analysis."""
        uncorrected = None if self.is_steered else self.feed.supply
        return [
            *antenna_frequency_notices(self.model),
            *self.radiation.warnings,
            *self.taper_notices,
            *layout_notices(self.model, self.radiation.layout, self.weights),
            *own_beam_notices(uncorrected, self.weights, self.frequency_ratio),
            *coincidence_notices(self.model, self.layout, self.weights),
            *drive_notices(self.drive, self.wavelength),
        ]

    def contributions(self, direction: Floats) -> Complexes:
        """Each element's realized field in one direction, (N, components)."""
        return np.asarray(self.weights[:, None] * self.radiation.responses(direction[None])[0])

    def steered_to(self, steer: Direction | None) -> "BuiltAntenna":
        """The same hardware with another command, without resolving the model again."""
        feed, model = self.feed, self.model.model_copy(update={"steer": steer})
        if isinstance(feed, FollowingFeed):
            feed = feed.aimed(_steering_vector(model))
        return replace(self, model=model, feed=feed, realized=None)

    def at_broadside(self) -> "BuiltAntenna":
        """Of a flat array. It takes a command to cancel the phase of a series or space feed."""
        return self.steered_to(None if self.feed.supply is None else Direction())

    def operated_at(self, frequency_hz: float) -> "BuiltAntenna":
        model = self.model.model_copy(update={"operating_frequency_hz": frequency_hz})
        with located(self.location):
            ratio = frequency_ratio_of(model)
            radiation = _radiation(model, self.layout, self.wavelength, ratio)
        _check_propagation(self.feed, ratio)
        return replace(self, model=model, frequency_ratio=ratio, radiation=radiation, realized=None)

    def as_built(self, weights: Complexes, pattern: Pattern) -> "BuiltAntenna":
        """One copy of this design, whose errors gave it other realized weights and pattern."""
        return replace(self, realized=(weights, pattern))

    def _scaled(self, weights: Complexes) -> Complexes:
        largest = np.abs(weights).max()
        if not largest > 1e-100:
            raise InputError(
                "no element is driven; give a weight to a port whose elements are on",
                f"{self.location}.subarrays",
            )
        return np.asarray(weights * (1 / largest))


def build_antenna(model: Antenna, location: str = "antenna") -> BuiltAntenna:
    """Check the model against itself and the limits. Errors are located under `location`."""
    with located(location):
        wavelength, ratio = wavelength_of(model), frequency_ratio_of(model)
        with located("array"):
            if isinstance(model.array, CurvedArray):
                layout, sites = place_curved(model.array, wavelength)
            else:
                layout, sites = place_elements(model.array, wavelength)
        with located("orientation"):
            layout = oriented(layout, sites, model.orientation)
        radiation = _radiation(model, layout, wavelength, ratio)
        designed = radiation if ratio == 1 else None
        illumination = Illumination(model, location, wavelength, layout, sites, designed)
        steering = _steering_vector(model)
        amplitude, phase_turns, notices = illumination.weights(steering)
        elements = Stage(layout.positions, amplitude, phase_turns, _element_steering(model))
        if model.feed is not None:
            supply = supply_of(model, layout, sites, wavelength, location)
            elements = replace(elements, supply=supply)
        stages: tuple[Stage, ...] = (with_hardware(elements, model.hardware, wavelength),)
        if model.subarrays is not None:
            with located("subarrays"):
                stages, port_notices = subarray_stages(
                    model.subarrays, stages[0], sites, wavelength
                )
            notices = [*notices, *port_notices]
    if model.focus_range is not None:
        stages = tuple(replace(s, focus_range=model.focus_range / wavelength) for s in stages)
    follows = illumination.follows_beam
    feed = FollowingFeed(stages, illumination, steering) if follows else Feed(stages)
    _check_propagation(feed, min(ratio, 1))
    return BuiltAntenna(model, location, wavelength, ratio, layout, sites, feed, radiation, notices)


def _is_steered(model: Antenna) -> bool:
    """A focus without `steer` counts as steering to +z."""
    return model.steer is not None or model.focus_range is not None


def _steering_vector(model: Antenna) -> Floats:
    if model.steer is not None:
        return unit_vector(model.steer)
    return BORESIGHT if _is_steered(model) else np.zeros(3)


def _check_propagation(feed: Feed, ratio: float) -> None:
    if feed.supply is not None:
        feed.supply.wavenumber(ratio)


def _radiation(model: Antenna, layout: Layout, wavelength: float, ratio: float) -> Radiation:
    with located("array"):
        check_offset(layout.positions[0] * max(ratio, 1))
    if ratio > 1:
        with located("operating_frequency_hz"):
            check_aperture(layout.span.diameter * ratio)
    return radiation_of(model, layout, wavelength, ratio)


def _element_steering(model: Antenna) -> Steering:
    if model.subarrays is not None:
        return model.subarrays.element_steering
    return "delay" if model.hardware and model.hardware.delay_unit else "phase"
