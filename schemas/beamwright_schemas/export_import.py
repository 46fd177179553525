"""Query options and result of the import of a solver's whole export."""

from typing import Literal

from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import FrequencyHz, Model, Result
from beamwright_schemas.imports import (
    DetectedElement,
    DetectedNetwork,
    ElementImportOptions,
    FileLengthUnit,
    OptionText,
)


class AntennaImportOptions(ElementImportOptions):
    """How to read an export. The options of a pattern file hold for each of its patterns."""

    frequency_hz: FrequencyHz | None = None
    """In Hz: the design frequency. It chooses among the files' frequencies, or supplies one."""
    frequencies: Literal["one", "all"] = "one"
    """`all` keeps every frequency of the patterns, and of the network."""
    length_unit: FileLengthUnit | None = None
    """The unit of the element list's positions. A unit in the list, which for HFSS's is always m,
    is converted to this one."""
    columns: OptionText | None = None
    """Roles of the element list's columns, each a heading or a number from 1, as in
    `port=Feed,file=2`: `port`, `file` and those of a layout."""
    pattern_columns: OptionText | None = None
    """Roles of the columns of pattern tables, as in `theta=1,phi=2,gain=3`."""
    phase_origin: Literal["element", "array"] | None = None
    """Whether a pattern's phase refers to its own element or to the array's origin. If absent, it
    is `element` for HFSS's lists, and is otherwise told from the phase centres, with a warning."""
    pattern_axes: Literal["array", "element"] | None = None
    """The axes of the pattern files; the array's if absent. With `element`, each pattern is turned
    by its row's normal and roll, and its phase refers to its own element."""


class DetectedPort(Model):
    """What was matched to one row of the element list."""

    name: str | None
    """The port's name in the list, if it has one."""
    pattern_file: str
    """Its pattern's path in the zip."""
    network_port: int | None
    """Its port in the Touchstone file, counted from 1."""


class DetectedExport(Model):
    """What an export was found to hold."""

    list_file: str
    """The element list's path in the zip."""
    network_file: str | None
    """The Touchstone file's path in the zip."""
    unused_files: list[str]
    """The other files, such as a readme or pictures."""
    ports: list[DetectedPort]
    """In element order, which is the list's."""
    first_pattern: DetectedElement
    """What the first port's pattern file holds."""
    network: DetectedNetwork | None
    """What the Touchstone file holds."""


class AntennaImportResult(Result):
    """An antenna read from a solver's export."""

    antenna: Antenna
    """Ready for any route: positions, embedded patterns and, with a Touchstone file, coupling."""
    detected: DetectedExport
    """What the export holds."""
