"""The length unit of a request that has sizes but no antenna."""

from typing import Literal

from beamwright_schemas.base import FrequencyHz, Model


class SizedRequest(Model):
    """Lends its fields to such requests."""

    length_unit: Literal["wavelength", "m", "mm"] = "wavelength"
    """Unit of every length, in the reply too. `wavelength` is that of free space."""
    frequency_hz: FrequencyHz | None = None
    """In Hz. Lengths in `m` or `mm` need it."""
