"""Query options and results of the file imports."""

from typing import Annotated, Literal

from pydantic import Field
from typing_extensions import TypeAliasType

from beamwright_schemas.antenna.arrays import CustomArray
from beamwright_schemas.antenna.coupling import SMatrixCoupling
from beamwright_schemas.antenna.elements import TableElement, TableQuantity
from beamwright_schemas.antenna.hardware import Hardware
from beamwright_schemas.antenna.orientation import Orientation
from beamwright_schemas.antenna.subarrays import Subarrays
from beamwright_schemas.antenna.weights import Weights
from beamwright_schemas.base import Count, FrequencyHz, Model, Result

PatternFormat = TypeAliasType(
    "PatternFormat",
    Literal[
        "hfss_ffd",
        "hfss_csv",
        "cst_txt",
        "cst_ffs",
        "feko_ffe",
        "nec",
        "grasp_cut",
        "msi",
        "table",
        "grasp_grd",
    ],
)
CodePage = TypeAliasType(
    "CodePage",
    Literal[
        "cp874", "cp932", "cp936", "cp949", "cp950", "cp1250", "cp1251", "cp1252", "cp1253",
        "cp1254", "cp1255", "cp1256", "cp1257", "cp1258", "gbk", "mac_roman", "utf-8",
    ],
)  # fmt: skip
FileLengthUnit = TypeAliasType(
    "FileLengthUnit", Literal["wavelength", "km", "m", "cm", "mm", "um", "ft", "in", "mil"]
)
MsiBoresight = TypeAliasType("MsiBoresight", Literal["z", "x"])
OptionText = Annotated[str, Field(max_length=2000)]


class _FileOptions(Model):
    filename: OptionText | None = None
    """The file's name. Only its extension is used, and only where the content does not tell."""
    frequency_hz: FrequencyHz | None = None
    """In Hz: chooses among the file's frequencies, or supplies one that the file does not give."""
    length_unit: FileLengthUnit | None = None
    """Layouts only: the unit of the positions. A unit in the file is converted to this one."""
    encoding: CodePage | None = None
    """The code page of a file that is not Unicode; cp1252 if absent. Numbers never depend on it."""


class _TableOptions(_FileOptions):
    columns: OptionText | None = None
    """Roles of a table's columns, each a heading or a number from 1: `role=column,role=column`."""
    separator: Literal["comma", "semicolon", "tab", "blank"] | None = None
    """What separates a table's cells; detected if absent."""
    angle_unit: Literal["deg", "rad"] | None = None
    """The unit of a table's angles and phases, where the header gives none."""
    gain_scale: Literal["db", "power", "field"] | None = None
    """The scale of a table's gain or amplitude column, where the header gives none."""


class ElementImportOptions(_TableOptions):
    """How to read a pattern file."""

    format: PatternFormat | None = None
    """Detected from the content if absent."""
    block: Count | None = None
    """Which of the file's patterns, counted from 1, where frequencies do not tell them apart."""
    frequencies: Literal["one", "all"] = "one"
    """`all` returns the whole band, with the pattern nearest to `frequency_hz` first."""
    quantity: TableQuantity | None = None
    """What the file's power is, in place of what was detected. `field` keeps a file's volts, and
    with them the levels between the ports of one model."""
    incident_power_w: float | None = Field(default=None, ge=1e-15, le=1e15)
    """The power in watts that was sent to the port. Turns r times E, in peak volts, into
    realized gain."""
    co_polar_axis: Literal["x", "y"] | None = None
    """The axis of a table's co-polar columns (Ludwig 3), or of its one channel with a phase.
    Cross-polar columns lie along the other. Without it, such a table keeps only its total power."""
    symmetry: Literal["quadrant", "half"] | None = None
    """Completes a pattern of phi 0 to 180 by its mirror image in the x-z plane, or one of phi 0 to
    90 by those in the y-z and x-z planes."""
    boresight: MsiBoresight = "z"
    """Where angle 0 of an MSI file or of azimuth and elevation points: along +z with +y up, or
    along +x with +z up."""


class AngleCoverage(Model):
    """One axis of a pattern's grid."""

    start: float
    """First angle in degrees."""
    stop: float
    """Last angle in degrees."""
    count: int
    """Number of angles."""


class StrongestSample(Model):
    """The sample of a file with the most power."""

    theta_deg: float
    """Angle from +z in degrees, 0 to 180."""
    phi_deg: float
    """Angle from +x towards +y in degrees, 0 up to 360."""
    level_db: float
    """In dBi, or where the quantity is `field`, in dB of the file's own scale."""


class DetectedElement(Model):
    """What a pattern file was found to hold."""

    format: PatternFormat
    """The file's format."""
    unit: str | None
    """The unit of the file's values, if it states one."""
    quantity: TableQuantity
    """What the table's power is; `field` has any scale."""
    polarized: bool
    """Whether the table holds phase and polarization, and not power alone."""
    frequencies_hz: list[float]
    """Every frequency that the file states, in Hz."""
    block_count: int
    """Number of patterns in the file."""
    theta_deg: AngleCoverage
    """The table's rows."""
    phi_deg: AngleCoverage
    """The table's columns."""
    peak: StrongestSample
    """The strongest sample at the table's own `frequency_hz`."""
    directivity_dbi: float | None
    """In dBi at that sample; null unless the table covers the sphere or its front half."""


class ElementImportResult(Result):
    """An element pattern read from a file."""

    element: TableElement
    """Ready for an antenna's `element`."""
    detected: DetectedElement
    """What the file holds."""


class NetworkImportOptions(_FileOptions):
    """How to read a Touchstone file."""

    block: Count | None = None
    """Which of the file's frequency points, counted from 1, in place of `frequency_hz`."""
    frequencies: Literal["one", "all"] = "one"
    """`all` returns the whole band, with the point nearest to `frequency_hz` first."""
    reference_ohm: float | None = Field(default=None, ge=1e-3, le=1e6)
    """Renormalize to generators of this resistance in ohms; the file's own if absent."""


class DetectedNetwork(Model):
    """What a Touchstone file was found to hold."""

    format: Literal["touchstone_1", "touchstone_2"]
    """The file's format."""
    parameter: Literal["s", "y", "z"]
    """The kind of matrix in the file; the result is always S."""
    port_count: int
    """Number of ports."""
    port_names: list[str] | None
    """From the file's comments, if they name every port."""
    frequencies_hz: list[float]
    """Every frequency in the file, in Hz."""
    peak_reflection_db: float
    """The largest diagonal entry of the returned matrices, in dB."""
    peak_coupling_db: float | None
    """The largest entry off the diagonal, in dB; null for one port."""


class NetworkImportResult(Result):
    """A coupling matrix read from a file."""

    coupling: SMatrixCoupling
    """Ready for an antenna's `coupling`. Port n feeds element n."""
    detected: DetectedNetwork
    """What the file holds."""


class LayoutImportOptions(_TableOptions):
    """How to read a table of positions."""

    filter: OptionText | None = None
    """Keep only the rows with these values: `column=value,column=value|value`."""
    keep_off_rows: bool = False
    """Keep rows that are marked off, with amplitude 0, so that element numbers stay as they are."""
    frame: Literal["file", "east_north_up"] = "file"
    """Keep the coordinates, or turn Earth-centred ones into east, north and up about their mean."""


class DetectedColumn(Model):
    """A column of a layout table."""

    heading: str
    """As the file has it, or `column 3` without a header."""
    role: str | None
    """What it was read as, such as `x` or `amplitude`; null if it was not used."""


class GeodeticOrigin(Model):
    """The origin of a local frame, on WGS 84."""

    latitude_deg: float
    """Geodetic latitude in degrees."""
    longitude_deg: float
    """Longitude in degrees east."""
    height_m: float
    """Height over the ellipsoid in metres."""


class DetectedLayout(Model):
    """What a table of positions was found to hold."""

    format: Literal["table"]
    """The file's format."""
    unit: str | None
    """The unit of the file's positions, if it states one."""
    columns: list[DetectedColumn]
    """Every column, in the file's order."""
    row_count: int
    """Rows in the file, before any was left out."""
    element_count: int
    """Active elements in the result."""
    extent: list[float]
    """Size of the result along x, y and z, in its `length_unit`."""
    group_names: list[str] | None
    """The file's name for each of `subarrays.groups` 0, 1, 2, …"""
    origin: GeodeticOrigin | None
    """Of the `east_north_up` frame, which latitude and longitude also give."""


class LayoutImportResult(Result):
    """A layout read from a file. Every field but `detected` and `warnings` is an antenna's."""

    array: CustomArray
    """Positions in `length_unit`, in the file's order."""
    length_unit: Literal["wavelength", "m", "mm"]
    """The unit of `array`. Other physical units are converted to m."""
    frequency_hz: float | None
    """In Hz, as given in the query. An antenna in m or mm needs it."""
    orientation: Orientation | None = None
    """From the columns that turn each element about its normal."""
    weights: Weights | None
    """From the amplitude, phase and on/off columns."""
    subarrays: Subarrays | None
    """From the group column."""
    hardware: Hardware | None
    """The calibration columns, as `insertion`."""
    detected: DetectedLayout
    """What the file holds."""
