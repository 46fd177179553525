"""The wanted element weights before steering, which on a curved array depend on the beam."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from beamwright.antenna.channels import wanted_weights
from beamwright.antenna.directions import unit_vector
from beamwright.antenna.layouts import sites_of
from beamwright.antenna.orientation import rotation_feed_turns
from beamwright.antenna.radiation import Radiation, radiation_of
from beamwright.core.conformal import aperture
from beamwright.core.elements.polarization import component
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.directions import to_theta_phi
from beamwright.core.geometry.layout import Layout, layout_of
from beamwright.core.hardware.feed import Drive, Feed
from beamwright.core.tapers.sites import Sites
from beamwright.core.types import Bools, Floats
from beamwright.core.work import checkpoint
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.curved_arrays import (
    ConeArray,
    CylinderArray,
    RingArray,
    SphereArray,
)
from beamwright_schemas.antenna.tapers import UniformTaper
from beamwright_schemas.base import Notice

_X, _, _Z = np.eye(3)


@dataclass(frozen=True, eq=False)
class Illumination:
    model: Antenna
    location: str
    wavelength: float
    layout: Layout
    sites: Sites
    radiation: Radiation | None
    """At the design frequency, if the caller has it."""

    @property
    def follows_beam(self) -> bool:
        model = self.model
        return bool(model.active_sector or model.steer_polarization or self._mapping)

    def weights(self, steering: Floats) -> tuple[Floats, Floats | float, list[Notice]]:
        """Amplitude (largest 1), phase in turns, and warnings. `steering` is zero for none."""
        model, rotation_turns = self.model, rotation_feed_turns(self.model.orientation, self.sites)
        if not self.follows_beam:
            amplitude, turns, notices = wanted_weights(
                self.sites, model.taper, model.weights, model.truncation, self.wavelength
            )
            return amplitude, turns + rotation_turns, notices
        beam = steering if steering.any() else _X if self._columns else _Z
        amplitude, turns, notices = self._tapered(beam)
        given, given_turns, _ = wanted_weights(
            self.sites, UniformTaper(type="uniform"), model.weights
        )
        amplitude *= given
        if not amplitude.any():
            raise InputError(
                "every element that faces the beam is off; give one of them a positive amplitude",
                "weights.amplitude",
            )
        turns += given_turns + (
            self._aligning_turns(beam) if model.steer_polarization else rotation_turns
        )
        return amplitude / amplitude.max(), turns, notices

    @cached_property
    def _designed(self) -> Radiation:
        return self.radiation or radiation_of(self.model, self.layout, self.wavelength, 1.0)

    @cached_property
    def _columns(self) -> aperture.Columns | None:
        array = self.model.array
        if isinstance(array, CylinderArray) or (
            isinstance(array, RingArray) and array.facing == "outward"
        ):
            radius = float(np.hypot(*self.layout.positions[0, :2]))
            return aperture.Columns(radius, array.arc_deg / self.sites.count_x, self.sites)
        return None

    @cached_property
    def _mapping(self) -> str | None:
        """None where the taper lies on the array's own sites."""
        mapping, array = self.model.taper_mapping, self.model.array
        curved = isinstance(array, ConeArray | SphereArray)
        if mapping == "surface" and curved:
            raise InputError(
                f"a {array.type} has no rows and columns to lay a taper on; use projected",
                "taper_mapping",
            )
        if mapping is None and not isinstance(self.model.taper, UniformTaper):
            return "projected" if curved or self._columns else None
        if self._columns or (mapping == "projected" and (curved or array.type == "custom")):
            return mapping
        return None

    @cached_property
    def _normals(self) -> Floats:
        frames = self.layout.frames
        return np.broadcast_to(_Z, (self.layout.count, 3)) if frames is None else frames[:, :, 2]

    def _sector(self, beam: Floats) -> tuple[Bools, Floats]:
        """The elements in the active sector, and its centre."""
        sector, array = self.model.active_sector, self.model.array
        if sector is None:
            return np.ones(self.layout.count, dtype=bool), (
                _X if getattr(array, "arc_deg", 360) < 360 else beam
            )
        centre = beam if sector.center is None else unit_vector(sector.center)
        if isinstance(array, RingArray | CylinderArray | ConeArray):
            on = aperture.in_wedge(self.layout.positions, centre, sector.width_deg)
        else:
            on = aperture.in_cone(self._normals, centre, sector.width_deg)
        if not on.any():
            raise InputError(
                "no element faces into the sector; widen it or move the beam",
                "active_sector.width_deg",
            )
        return on, centre

    def _tapered(self, beam: Floats) -> tuple[Floats, Floats, list[Notice]]:
        (on, centre), positions = self._sector(beam), self.layout.positions
        amplitude, turns = np.zeros((2, self.layout.count))
        sites, scope = self.sites, np.ones_like(on)
        correction: Floats | float = 1.0
        if self._mapping == "projected":
            cosine = self._normals @ beam
            if self._columns:
                cosine = np.cos(np.radians(aperture.azimuth_offsets_deg(positions, beam)))
            on = scope = on & (cosine > 1e-9)
            if not on.any():
                raise InputError(
                    "no element faces the beam; steer towards the array's front", "steer"
                )
            strength = np.linalg.norm(self._designed.element_fields(beam)[on], axis=1)
            correction = aperture.slant_correction(cosine[on], strength)
            if self._columns:
                sites = self._columns.facing(positions, on, beam, projected=True)
            else:
                upright = isinstance(self.model.array, ConeArray)
                seen = aperture.seen_from(positions[on], beam, upright=upright)
                sites = sites_of(layout_of(np.pad(seen, [(0, 0), (0, 1)])))
        elif self._mapping and self._columns:
            sites, scope = self._columns.facing(positions, on, centre, projected=False), on
        tapered, turns[scope], notices = wanted_weights(
            sites, self.model.taper, None, self.model.truncation, self.wavelength
        )
        amplitude[scope] = tapered * correction
        return amplitude * on, turns, notices

    def _aligning_turns(self, beam: Floats) -> Floats:
        """Takes out the phase of each element's wanted component (Mailloux, eq. 4.4)."""
        fields, wanted = self._designed.element_fields(beam), self.model.steer_polarization
        assert wanted is not None
        if fields.shape[1] == 1:
            raise InputError(
                "this element has no polarization; use a polarized one, or leave this out",
                "steer_polarization",
            )
        own = component(fields, *to_theta_phi(beam), wanted)
        if not np.abs(own).max() > 1e-9 * np.abs(fields).max():
            raise InputError(
                f"no element radiates the {wanted} component towards the beam; choose another",
                "steer_polarization",
            )
        return np.where(np.abs(own) > 1e-12 * np.abs(own).max(), -np.angle(own) / (2 * np.pi), 0.0)


@dataclass(frozen=True, eq=False)
class FollowingFeed(Feed):
    """A feed whose element stage is set for `steering`, and is set afresh for any other beam."""

    illumination: Illumination
    steering: Floats

    def aimed(self, steering: Floats) -> "FollowingFeed":
        amplitude, turns = np.empty((2, *steering.shape[:-1], self.illumination.layout.count))
        for index in np.ndindex(steering.shape[:-1]):
            checkpoint()
            with located(self.illumination.location):
                amplitude[index], turns[index], _ = self.illumination.weights(steering[index])
        elements = replace(self.stages[-1], amplitude=amplitude, phase_turns=turns)
        return replace(self, stages=(*self.stages[:-1], elements), steering=steering)

    def drive(self, direction: Floats, frequency_ratio: float, *, ideal: bool = False) -> Drive:
        feed = self if np.array_equal(direction, self.steering) else self.aimed(direction)
        return Feed.drive(feed, direction, frequency_ratio, ideal=ideal)
