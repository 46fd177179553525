"""What a report is made of, and its HTML. All text is escaped; only a picture's `svg` is not."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, ClassVar, Literal

from beamwright.formats.report.request import Attachment

if TYPE_CHECKING:
    from jinja2 import Template

Tone = Literal["", "met", "missed", "open", "absent", "place"]


@dataclass(frozen=True)
class Cell:
    text: str
    notes: Sequence[str] = ()
    """Smaller lines below the text."""
    tone: Tone = ""
    place: int | None = None
    """Puts that curve's marker before the text."""


@dataclass(frozen=True)
class Table:
    kind: ClassVar[str] = "table"
    name: str
    """Its id in the page."""
    head: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    """A row of one cell heads those after it."""
    prose: bool = False
    """The cells hold words, not figures."""


@dataclass(frozen=True)
class Picture:
    svg: str
    caption: str
    key: Sequence[Cell] = ()


@dataclass(frozen=True)
class Pictures:
    """Two in a row, or one across the page."""

    kind: ClassVar[str] = "pictures"
    pictures: Sequence[Picture]
    wide: bool = True


@dataclass(frozen=True)
class Words:
    kind: ClassVar[str] = "words"
    text: str
    role: Literal["text", "note", "heading"] = "text"


Block = Table | Pictures | Words


@dataclass(frozen=True)
class Section:
    name: str
    heading: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Report:
    title: str
    version: str
    verdicts: Sequence[tuple[Cell, Cell]]
    """Each antenna's name, and how it fares."""
    sections: Sequence[Section]
    request: Attachment
    colors: Sequence[str]


def write_html(report: Report) -> bytes:
    return _template().render(report=report).encode()


@cache
def _template() -> "Template":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    return Environment(
        loader=PackageLoader("beamwright.formats.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    ).get_template("report.html")
