"""Query options and result of the import of measured states."""

from typing import Literal

from typing_extensions import TypeAliasType

from beamwright_schemas.antenna.hardware import Hardware
from beamwright_schemas.base import Model, Result
from beamwright_schemas.imports import DetectedColumn, FileLengthUnit, _TableOptions

MeasuredPart = TypeAliasType(
    "MeasuredPart",
    Literal["phase_shifter", "attenuator", "joint_states", "delay_unit", "insertion"],
)


class StatesImportOptions(_TableOptions):
    """How to read a table of states, or a zip of Touchstone files."""

    length_unit: FileLengthUnit | None = None
    """Delays only: the `length_unit` of the antenna that will take them. By default they are in
    wavelengths at `frequency_hz`."""
    part: MeasuredPart | None = None
    """What was measured; detected if absent."""
    holds: Literal["errors", "corrections"] | None = None
    """Whether a table with a row per channel holds what each channel does, or what is added to
    cancel that. If absent, the headings tell, or else errors are assumed with a warning."""
    phase_sign: Literal["leading", "lagging"] | None = None
    """`lagging` if the file counts a delay as a positive phase; the phases are then negated. If
    absent, only a heading such as `phase_lag` is read so."""


class DetectedStates(Model):
    """What a file of states was found to hold."""

    format: Literal["table", "touchstone_zip"]
    """The file's format."""
    part: MeasuredPart
    """The field of `hardware` that was filled."""
    holds: Literal["states", "errors", "corrections"]
    """How the file was read. Corrections were negated."""
    state_count: int | None
    """Codes, or pairs of codes; null for an insertion."""
    channel_count: int | None
    """Null if one table serves every channel."""
    frequency_hz: float | None
    """In Hz, of the values that were read, if the file states it."""
    columns: list[DetectedColumn]
    """Every column of a table, in the file's order."""


class StatesImportResult(Result):
    """Measured hardware read from a file."""

    hardware: Hardware
    """Ready for an antenna's `hardware`. States are relative to code 0."""
    holds: Literal["states", "errors"]
    """`hardware` is always what the parts and channels do, and never a correction."""
    length_unit: Literal["wavelength", "m", "mm"] | None
    """The unit of its delays and paths, which the antenna must share; null without any."""
    detected: DetectedStates
    """What the file holds."""
