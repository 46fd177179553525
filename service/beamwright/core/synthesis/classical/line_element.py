"""The element pattern of an equally spaced line, as the methods that work in psi see it."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import expit

from beamwright.core.errors import InputError
from beamwright.core.types import Bools, Floats
from beamwright.core.units import power_to_db

# No method lifts the array factor by more than this to make up for the element.
MAX_LIFT_DB = 20.0
_SAMPLES = 4097
_MAX_ALIASES = 16
_KNEE_DB = 0.25


class LineElement:
    """Levels in dB relative to the one at `beam_u`, against psi = 2π spacing u."""

    def __init__(self, power: Callable[[Floats], Floats], spacing: float, beam_u: float) -> None:
        self._psi_per_u = 2 * np.pi * spacing
        self._beam_psi = self._psi_per_u * beam_u
        reference = float(power(np.array([beam_u]))[0])
        if reference <= 1e-10 * power(np.linspace(-1, 1, 181)).max():
            raise InputError(
                f"the element radiates nothing towards the beam at u = {beam_u:.4g}; "
                "aim the beam where it does",
                "antenna.element",
            )

        def level_db(u: Floats) -> Floats:
            relative = power(np.clip(u, -1, 1).ravel()).reshape(u.shape) / reference
            return np.maximum(power_to_db(relative), -2 * MAX_LIFT_DB)

        psi = self._beam_psi + np.linspace(-2 * np.pi, 2 * np.pi, 2 * _SAMPLES - 1)
        self._own = PchipInterpolator(psi, level_db(psi / self._psi_per_u))
        self._level_db = level_db
        reach = min(int(np.ceil(2 * spacing)), _MAX_ALIASES)
        self._turns = 2 * np.pi * np.array(sorted(range(-reach, reach + 1), key=abs))
        psi = self._beam_psi + np.linspace(-np.pi, np.pi, _SAMPLES)
        self._strongest = PchipInterpolator(psi, level_db(self.strongest_u(psi)))

    def strongest_u(self, psi: Floats) -> Floats:
        """Of the directions that share a psi, the visible one where the element is strongest.

        If none is visible, the one nearest the horizon.
        """
        u = (self._wrapped(psi)[:, None] + self._turns) / self._psi_per_u
        beyond = np.abs(u) - 1
        merit = np.where(beyond > 1e-12, -1000 - beyond, self._level_db(u))
        return np.asarray(u[np.arange(psi.size), np.argmax(merit, axis=1)])

    def level_db(
        self,
        psi: Floats,
        order: int = 0,
        *,
        in_beam: Bools | bool = True,
        max_lift_db: Floats | float = MAX_LIFT_DB,
    ) -> Floats:
        """The level or its first or second derivative, with a soft floor at -`max_lift_db`.

        The beam lies in one direction; a sidelobe counts wherever it is strongest.
        """
        wrapped = self._wrapped(psi)

        def raw(nu: int) -> Floats:
            return np.asarray(np.where(in_beam, self._own(psi, nu), self._strongest(wrapped, nu)))

        above = (raw(0) + max_lift_db) / _KNEE_DB
        if order == 0:
            return np.asarray(_KNEE_DB * np.logaddexp(above, 0) - max_lift_db)
        share, slope = expit(above), raw(1)
        if order == 1:
            return np.asarray(share * slope)
        return np.asarray(share * (raw(2) + (1 - share) * slope**2 / _KNEE_DB))

    def _wrapped(self, psi: Floats) -> Floats:
        return np.asarray((psi - self._beam_psi + np.pi) % (2 * np.pi) - np.pi + self._beam_psi)
