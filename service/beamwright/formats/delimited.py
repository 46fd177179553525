"""Tables with any separator, with or without titles, a header and a row of units."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from beamwright.core.errors import InputError
from beamwright.core.work import checkpoint, declare_cost
from beamwright.formats.cells import Column, cell_number, column_of, key_of, unit_in_row
from beamwright.formats.text import LONG_LINE, Line, fault, listed, paced, quoted
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "blank": " "}

_MAX_COLUMNS = 1024
_MAX_ROW_LENGTH = 100_000
_MAX_LINES_ABOVE = 500
_SAMPLE_ROWS = 40
_MAX_SUMMARY_ROWS = 6
_SUMMARIES = {"total", "totals", "grandtotal", "sum", "summe", "mean", "average", "min", "max"}
_COMMENT = re.compile(r'[ \t"]*+(?:#(?!N/A|DIV/0|REF!|VALUE!|NAME\?|NU[ML]|#{3}+[,;\t])|[%!]|//)')
_QUOTED_OR_WORD = re.compile(r'"([^"]*+)"|(\S++)')
# A name and its brackets, which CST pads with blanks: `Abs(Phi  )[dBi   ]`.
_PADDED_NAME = re.compile(
    r"[^\s(\[]++(?: *+\([^()]{0,40}+\)++|\(\S{0,60}\))?(?: *+\[[^\[\]]{0,40}+\])?"
)
# HFSS parts `Source Name` from `File Name` by one blank if the ports' names are short.
_TWO_WORD_NAME = re.compile(r"\S++(?: name\b)?", re.IGNORECASE)
# Words, each followed by at most one whole number.
_NAME = re.compile(r"(?:[^\W\d]\S*+(?: [0-9]++(?!\S))?+ ?)++")
_RUN_TOGETHER = re.compile(r"[-+.,0-9eE]*[0-9][ \t,]++[-+]?[0-9][-+.,0-9eE \t]*+|.*\t.*|[-+.0-9]+,")


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    header: Line | None
    line_numbers: list[int]
    notices: list[Notice]

    def find(self, name: str, option: str) -> Column:
        """The column with this heading, or this number from 1."""
        for describe in (
            lambda column: column.heading.casefold() == name.casefold(),
            lambda column: str(column.position) == name,
            lambda column: key_of(name) in {key_of(column.heading), key_of(column.name)} - {""},
        ):
            found = list(filter(describe, self.columns))
            if len(found) == 1:
                return found[0]
        raise InputError(
            f"{quoted(name)} does not name one column; give a number from 1 or one of: "
            f"{self.headings()}",
            option,
        )

    def headings(self) -> str:
        return listed([column.label for column in self.columns], 24)


def read_table(
    lines: Sequence[Line], is_heading: Callable[[str], bool], separator: str | None = None
) -> Table:
    """`is_heading` recognizes a column that the caller needs, which tells a header from a title."""
    if declared := re.fullmatch(r'"?sep=([,;\t|])"?\s*+', lines[0].text[:20], re.IGNORECASE):
        lines, separator = lines[1:], separator or declared[1]
    lines = [line for line in _records(lines) if not _is_rule(line)]
    body = [line for line in paced(lines) if not _COMMENT.match(line.text)]
    if not body:
        raise InputError("the file holds only comments; add the rows of the table", "body")
    sample = [line.text for line in body[:: max(1, len(body) // _SAMPLE_ROWS)] + body[-1:]]
    separator = separator or _separator_of(sample)
    width, numeric = _shape_of(sample, separator, body[-1])
    start, header, names, units = _locate(lines, separator, width, numeric, is_heading)

    rows, line_numbers, comments = [], [], []
    for line in paced(lines[start:]):
        if _COMMENT.match(line.text):
            comments.append(str(line.number))
        elif header is None or line.text != header.text:
            rows.append(_fitted(_split(line.text, separator), width, line, separator))
            line_numbers.append(line.number)
    for row, number in zip(
        rows[-_MAX_SUMMARY_ROWS:], line_numbers[-_MAX_SUMMARY_ROWS:], strict=True
    ):
        if label := next((cell for cell in row if key_of(cell) in _SUMMARIES), None):
            raise fault(number, f"{quoted(label)} looks like a summary of the rows; remove it")
    columns = []
    for index, name in enumerate(names):
        checkpoint()
        cells = [row[index] for row in rows]
        if any(cells) or (name and cells):
            column = column_of(index + 1, name, units[index], cells, line_numbers)
            columns.append(replace(column, comma_separated=separator == ","))
    skipped = WarningCode.lines_skipped.notice(
        f"comments among the rows, at line {listed(comments)}"
    )
    return Table(columns, header, line_numbers, [skipped] if comments else [])


def assignments(text: str | None, option: str, example: str) -> dict[str, str]:
    """The pairs of an option such as `x=East,y=North`."""
    pairs: dict[str, str] = {}
    for part in filter(str.strip, re.split("[,;]", text or "")):
        name, equals, value = (piece.strip() for piece in part.partition("="))
        if not equals or not name or name in pairs:
            raise InputError(f"{quoted(part)} is not a new name=value; write {example}", option)
        pairs[name] = value
    return pairs


def _is_rule(line: Line) -> bool:
    return len(line.text) < 2000 and not line.text.strip("-=_+|,; \t") and "---" in line.text


def _records(lines: Sequence[Line]) -> Iterator[Line]:
    """A quoted cell may hold a line break."""
    index = 0
    while index < len(lines):
        line, index = lines[index], index + 1
        if len(line.text) > _MAX_ROW_LENGTH:
            raise fault(line, "over 100,000 characters; write one row to a line")
        if line.text.count('"') % 2 and re.search(r'(?:^|[,;\t])"[^",;\t]*+$', line.text):
            for closing in range(index, min(index + 10, len(lines))):
                if '"' in lines[closing].text:
                    joined = " ".join(part.text for part in lines[index - 1 : closing + 1])
                    if re.match(r'[^",;\t]*+"(?:[,;\t]|$)', lines[closing].text):
                        line, index = Line(line.number, joined[:_MAX_ROW_LENGTH]), closing + 1
                    break
        yield line


def _split(text: str, separator: str) -> list[str]:
    if len(text) > LONG_LINE:
        checkpoint()
    if separator == " ":
        if '"' not in text:
            return text.split()
        return [inner.strip() or word for inner, word in _QUOTED_OR_WORD.findall(text)]
    if '"' in text:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    else:
        cells = text.split(separator)
    return [cell.strip() for cell in cells]


def _separator_of(sample: list[str]) -> str:
    """The separator that leaves the most numbers, and the fewest run together."""

    def score(separator: str) -> float:
        rows = [_split(text, separator)[:_MAX_COLUMNS] for text in sample]
        rows = [row for row in rows if any(cell_number(cell) is not None for cell in row)]
        total = 0.0
        for cell in (cell for row in rows for cell in row):
            if cell_number(cell) is not None:
                total += 1
            elif ";" in cell or _RUN_TOGETHER.fullmatch(cell[:100]):
                total -= 1
        # Tabs that only align columns, and blanks inside cells, give rows of many widths.
        return total - len(rows) + max(Counter(map(len, rows)).values(), default=0)

    used = [mark for mark in ";\t," if 2 * sum(mark in text for text in sample) > len(sample)]
    if ";" in used and score(";") > 0:
        return ";"
    best = max([*used, " "], key=score)
    return "\t" if best == " " and "\t" in used and _blanks_are_in_names(sample) else best


def _blanks_are_in_names(sample: list[str]) -> bool:
    """Tabs make even rows, and blanks would only cut the number off a name such as `Tile 12`."""
    rows = [_split(text, "\t")[:_MAX_COLUMNS] for text in sample]
    rows = [row for row in rows if any(cell_number(cell) is not None for cell in row)]
    spaced = [cell for row in rows for cell in row if " " in cell and cell_number(cell) is None]
    even = len(set(map(len, rows))) == 1
    return even and bool(spaced) and all(_NAME.fullmatch(cell) for cell in spaced)


def _shape_of(sample: list[str], separator: str, last: Line) -> tuple[int, list[int]]:
    """The usual number of cells in a row, and which of them hold numbers."""
    rows = [_split(text, separator) for text in sample]
    if max(map(len, rows)) > _MAX_COLUMNS:
        raise fault(last, f"over {_MAX_COLUMNS} columns; write one element or direction to a row")
    marks = [[cell_number(cell) is not None for cell in row] for row in rows]
    marks = [row for row in marks if any(row)]
    if not marks:
        raise fault(last, f"no rows of numbers were found; the file ends in {quoted(last.text)}")
    width = Counter(map(len, marks)).most_common(1)[0][0]
    marks = [row for row in marks if len(row) == width]
    counts = [sum(column) for column in zip(*marks, strict=True)]
    return width, [index for index in range(width) if 2 * counts[index] > max(counts)]


def _locate(
    lines: list[Line],
    separator: str,
    width: int,
    numeric: list[int],
    is_heading: Callable[[str], bool],
) -> tuple[int, Line | None, list[str], list[str]]:
    """The index of the first row, the header, and each column's heading and unit."""

    def numbers_held(line: Line) -> int:
        cells = [] if _COMMENT.match(line.text) else _split(line.text, separator)
        return sum(cell_number(cells[i]) is not None for i in numeric if i < len(cells))

    top = lines[:_MAX_LINES_ABOVE]
    first = next((i for i, line in enumerate(top) if numbers_held(line) == len(numeric)), None)
    if first is None:
        raise fault(top[-1], "no complete row of numbers up to here; fill in the empty cells")
    declare_cost(
        work_s=2e-5 * first * width,
        memory_bytes=0,
        remedy="remove the lines above the table",
        location="body",
    )
    blank = [""] * width
    filled = [bool(cell) for cell in _split(top[first].text, separator)]
    for index in reversed(range(first)):
        checkpoint()
        line = top[index]
        if numbers_held(line) or not (names := _names(line, separator, width, filled, is_heading)):
            continue
        below = _names(top[index + 1], separator, width, filled, unit_in_row)
        dashes = not top[index + 1].text.strip('-,; \t"')
        if dashes or (below and not numbers_held(top[index + 1])):
            return index + 2, line, names, below or blank
        return index + 1, line, names, blank

    # A damaged first row must not pass for a title, nor an unknown header for none.
    while first and numbers_held(top[first - 1]) and _adjacent(top, first):
        first -= 1
    if first and _adjacent(top, first) and not _COMMENT.match(top[first - 1].text):
        names = _names(top[first - 1], separator, width, filled, bool)
        if names and all(names[index] for index in numeric):
            return first, top[first - 1], names, blank
    for line in top[:first]:
        if numbers_held(line) or _names_any(line, is_heading):
            raise fault(
                line,
                f"{quoted(line.text)} is neither a row nor a header of {width} columns; "
                "correct it, start it with #, or name the separator",
                "separator",
            )
    return first, None, blank, blank


def _adjacent(lines: list[Line], index: int) -> bool:
    return lines[index].number - lines[index - 1].number == 1


def _names_any(line: Line, is_heading: Callable[[str], bool]) -> bool:
    """A line that is mostly column names, whatever their count."""
    cells = [] if _COMMENT.match(line.text) else re.findall(r'[^\s,;"]+', line.text)[:_MAX_COLUMNS]
    return 3 * sum(map(is_heading, cells)) >= max(1, len(cells))


def _names(
    line: Line, separator: str, width: int, filled: list[bool], wanted: Callable[[str], object]
) -> list[str] | None:
    """A header's cells, one a column. Headers are often spaced unlike the rows."""
    text = line.text.lstrip("#%!/> ")[:_MAX_ROW_LENGTH]
    own, padded = _split(text, separator), _PADDED_NAME.findall(text)
    ways = [padded, own] if separator == " " and '"' not in text else [own, padded]
    ways += [re.split(r"\s{2,}|\t", text.strip()), *(_split(text, mark) for mark in ",; ")]
    ways.append(_TWO_WORD_NAME.findall(text))
    for cells in ways:
        named = [cell.strip(",; ") for cell in cells if cell]
        if len(cells) >= width and not any(cells[width:]):
            names = [cell.strip(",; ") for cell in cells[:width]]
        elif len(named) == sum(filled) and len(filled) == width:
            names = [named.pop(0) if present else "" for present in filled]
        else:
            continue
        if any(wanted(name) for name in names if name):
            return names
    return None


def _fitted(cells: list[str], width: int, line: Line, separator: str) -> list[str]:
    if len(cells) == width:
        return cells
    if len(cells) > width and not any(cells[width:]):
        return cells[:width]
    name = next((name for name, mark in SEPARATORS.items() if mark == separator), separator)
    raise fault(
        line,
        f"{len(cells)} cells where the other rows have {width}, split at each {name}, in "
        f"{quoted(line.text)}; complete or remove the row, or name the separator",
        "separator",
    )
