"""How element weights become a far field, at one frequency."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from beamwright.antenna.elements import element_of
from beamwright.antenna.embedded import embedded_grids
from beamwright.antenna.lengths import used_frequency_hz
from beamwright.antenna.networks import network_of, wire_radius_of
from beamwright.antenna.radiation_notices import radiation_notices, wire_notices
from beamwright.antenna.tables import grids_at
from beamwright.core.coupling.network import Network
from beamwright.core.elements.base import Element
from beamwright.core.elements.coverage import Coverage
from beamwright.core.elements.polarized import Dipole
from beamwright.core.elements.scalar import Isotropic, ScalarElement
from beamwright.core.elements.sector import Sector
from beamwright.core.elements.table import Table
from beamwright.core.engine.conformal_pattern import ConformalPattern, turned_fields
from beamwright.core.engine.orientations import Groups, grouped
from beamwright.core.engine.panel import PanelPattern, TurnedElement
from beamwright.core.engine.pattern import Pattern
from beamwright.core.engine.sector_pattern import SectorPattern
from beamwright.core.engine.shaped_pattern import ShapedElementPattern
from beamwright.core.engine.shared_element import SharedElementPattern
from beamwright.core.engine.table_patterns import EmbeddedPattern, EmbeddedTables
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.layout import Layout, layout_of
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.coupling import InducedEmfCoupling
from beamwright_schemas.antenna.elements import EmbeddedElement, TableElement
from beamwright_schemas.base import Notice

_ONE_ELEMENT = layout_of(np.zeros((1, 3)))


@dataclass(frozen=True, eq=False)
class Radiation:
    layout: Layout
    """In wavelengths at the operating frequency, with frames only where they change the field."""
    element: Element
    """In its own frame; of embedded patterns, the first."""
    embedded: EmbeddedTables | None = None
    ports: Network | None = None
    """The antenna's coupling."""
    warnings: list[Notice] = field(default_factory=list)

    @property
    def network(self) -> Network | None:
        """The coupling between weights and elements. Embedded patterns hold theirs already."""
        return self.ports if self.embedded is None else None

    @property
    def plain(self) -> bool:
        """The pattern is `element` times the array factor of the weights."""
        return self.layout.frames is None and self.embedded is None and self.ports is None

    @cached_property
    def element_mean_power(self) -> float:
        """Over the sphere. Of a gain table, it is the element's efficiency."""
        alone = Radiation(_ONE_ELEMENT, self.element)
        return alone._radiating(np.ones(1, dtype=complex)).mean_power()

    def pattern(self, weights: Complexes) -> Pattern:
        if self.network is not None:
            weights = self.network.radiated(weights)
            if not np.abs(weights).max() > 1e-12:
                raise InputError("the ports return all of this excitation; check the coupling")
        pattern = self._radiating(weights)
        if not pattern.incoherent_power:
            pattern.incoherent_power = self.element_mean_power * np.vdot(weights, weights).real
        return pattern

    def _radiating(self, weights: Complexes) -> Pattern:
        layout, element = self.layout, self.element
        if self.embedded is not None:
            return EmbeddedPattern(layout, weights, self.embedded)
        if layout.frames is None:
            if isinstance(element, Sector):
                return SectorPattern(layout, weights, element)
            shared = (
                SharedElementPattern if isinstance(element, ScalarElement) else ShapedElementPattern
            )
            return shared(layout, weights, element)
        facing = self._groups.group[weights != 0]
        if np.ptp(facing):
            pattern = ConformalPattern(layout, weights, element, self._groups)
            # Tables that are turned differently share no edge.
            pattern.coverage = element.coverage and Coverage()
            return pattern
        frame = self._groups.frames[facing[0]]
        upright = Radiation(layout_of(layout.positions @ frame), element)._radiating(weights)
        turned = TurnedElement(element, frame)
        turned.coverage = element.coverage and element.coverage.turned(frame)
        return PanelPattern(layout, weights, turned, upright)

    def responses(self, directions: Floats) -> Complexes:
        """Each port's field for unit weight, (M, N, components). The caller bounds M × N."""
        if self.embedded is not None:
            return self.embedded.responses(directions)
        phase = phasor(directions @ self.layout.positions.T)[:, :, None]
        if self.layout.frames is None:
            alone = phase * self.element.field(directions)[:, None, :]
        else:
            fields = turned_fields(self.element, self._groups.frames, directions)
            alone = phase * fields[:, self._groups.group]
        if self.network is None:
            return alone
        return np.tensordot(alone, self.network.transfer, (1, 0)).transpose(0, 2, 1)

    def element_fields(self, direction: Floats) -> Complexes:
        """Shape (N, components): each element's field about its own position, uncoupled."""
        path = phasor(-self.layout.positions @ direction)[:, None]
        return np.asarray(self._uncoupled.responses(direction[None])[0] * path)

    @cached_property
    def _uncoupled(self) -> "Radiation":
        return self if self.network is None else replace(self, ports=None)

    @cached_property
    def _groups(self) -> Groups:
        assert self.layout.frames is not None
        return grouped(self.layout.positions, self.layout.frames)


def radiation_of(antenna: Antenna, layout: Layout, wavelength: float, ratio: float) -> Radiation:
    """`layout` is in design wavelengths and `ratio` is operating over design frequency."""
    model, coupling, layout = antenna.element, antenna.coupling, layout.scaled(ratio)
    if isinstance(model, EmbeddedElement):
        return _embedded_radiation(antenna, model, replace(layout, frames=None), ratio)
    used_hz, notices = used_frequency_hz(antenna, ratio), []
    with located("element"):
        if isinstance(model, TableElement):
            found = grids_at([model], [""], used_hz)
            element: Element = Table(found.grids[0])
            notices = found.warnings
        else:
            element = element_of(model, 1 / wavelength, ratio)
    if layout.frames is not None and isinstance(element, ScalarElement):
        faces_up = (layout.frames[:, :, 2] == (0, 0, 1)).all()
        layout = (
            replace(layout, frames=None) if faces_up or isinstance(element, Isotropic) else layout
        )
    ports, port_notices = network_of(coupling, layout, element, wavelength, ratio, used_hz)
    grids = [element.grid] if isinstance(element, Table) else []
    notices += port_notices + radiation_notices(antenna, grids, ports)
    if isinstance(coupling, InducedEmfCoupling) and isinstance(element, Dipole):
        notices += wire_notices(element.length, wire_radius_of(coupling, wavelength, ratio))
    return Radiation(layout, element, None, ports, notices)


def _embedded_radiation(
    antenna: Antenna, model: EmbeddedElement, layout: Layout, ratio: float
) -> Radiation:
    if antenna.orientation is not None:
        raise InputError(
            "embedded patterns hold each element's orientation already; leave this out",
            "orientation",
        )
    used_hz = used_frequency_hz(antenna, ratio)
    ports, port_notices = network_of(antenna.coupling, layout, Isotropic(), 1.0, 1.0, used_hz)
    with located("element"):
        designed = layout.positions / ratio
        grids, notices = embedded_grids(model, designed, antenna.frequency_hz, used_hz, ports)
    notices += port_notices + radiation_notices(antenna, grids, ports)
    tables = EmbeddedTables(grids, layout.positions)
    return Radiation(layout, Table(grids[0]), tables, ports, notices)
