"""A model or a decoded reply, shortened for reading: as a `repr`, as HTML and as plain text."""

from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from typing import Any

from pydantic import BaseModel

_REPR_LENGTH = 600
_TEXT_LENGTH = 200
_LIST_ITEMS = 8
_TABLE_ROWS = 20
_OTHER_ANGLES = ("u", "v", "azimuth_deg", "elevation_deg")


def printable(text: str) -> str:
    """On one line, with control characters spelled out so that no terminal obeys them."""
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


def _fields(value: Any) -> dict[str, Any]:
    """Without those that are null, or were left at their defaults."""
    if isinstance(value, BaseModel):
        value = {name: each for name, each in value if name in value.model_fields_set}
    return {name: each for name, each in value.items() if each is not None}


def _is_object(value: Any) -> bool:
    return isinstance(value, BaseModel | dict)


def _size(values: list[Any]) -> str:
    sizes, inner = [], values
    while isinstance(inner, list) and inner:
        sizes.append(f"{len(inner):,}")
        inner = inner[0]
    return (
        f"{' × '.join(sizes)} {type(inner).__name__ if isinstance(inner, BaseModel) else 'values'}"
    )


def _cut(text: str) -> str:
    return text if len(text) <= _TEXT_LENGTH else text[:_TEXT_LENGTH] + "…"


def short_repr(model: BaseModel) -> str:
    """Exact if that is short. Otherwise numbers are rounded, and then inner parts left out."""
    for depth, exact in ((6, True), (4, False), (3, False), (2, False), (1, False)):
        if len(text := _repr(model, depth, exact)) <= _REPR_LENGTH:
            return text
    return text[:_REPR_LENGTH].rpartition(", ")[0] + ", …)"


def _repr(value: Any, depth: int, exact: bool) -> str:
    if isinstance(value, BaseModel):
        fields = (f"{name}={_repr(v, depth - 1, exact)}" for name, v in _fields(value).items())
        return f"{type(value).__name__}({', '.join(fields) if depth else '…'})"
    if isinstance(value, list) and value:
        if len(value) > _LIST_ITEMS or not depth or (isinstance(value[0], list) and depth < 3):
            return f"<{_size(value)}>"
        return f"[{', '.join(_repr(each, depth - 1, exact) for each in value)}]"
    if isinstance(value, float) and not exact:
        return f"{value:.6g}"
    return repr(_cut(value) if isinstance(value, str) else value)


@dataclass(frozen=True)
class _Table:
    title: str
    headings: list[str]
    rows: list[list[str]]


def _cell(value: Any) -> str:
    if isinstance(value, list):
        if not value:
            return "none"
        if isinstance(value[0], list) or _is_object(value[0]):
            return f"<{_size(value)}>"
        if len(value) > _LIST_ITEMS:
            return f"{', '.join(map(_cell, value[:3]))}, …, {_cell(value[-1])} <{_size(value)}>"
        return ", ".join(map(_cell, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:z.6g}"
    return "-" if value is None else printable(_cut(str(value)))


def _leaves(value: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """By dotted names. An inner direction shows only theta and phi."""
    fields = _fields(value)
    hidden = _OTHER_ANGLES if prefix and {"theta_deg", "phi_deg"} <= fields.keys() else ()
    for name, each in fields.items():
        if _is_object(each) and not _is_alternative(each):
            yield from _leaves(each, f"{prefix}{name}.")
        elif name != "warnings" and name not in hidden:
            # Rounding noise, such as a loss of 2e-15 dB, would draw the eye.
            is_noisy = isinstance(each, float) and name.endswith(("_db", "_deg"))
            yield prefix + name, round(each, 9) if is_noisy else each


def _is_alternative(value: Any) -> bool:
    """A part with its own verdict and its own antenna, such as another design."""
    fields = _fields(value)
    return "met" in fields and ("antenna" in fields or "transmit" in fields)


def _row(value: Any) -> dict[str, Any]:
    if _is_alternative(value):
        value = {k: v for k, v in _fields(value).items() if not (_is_object(v) or type(v) is list)}
    return dict(_leaves(value))


def _table(title: str, rows: list[dict[str, Any]]) -> _Table:
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    return _Table(title, headings, [[_cell(row.get(each)) for each in headings] for row in rows])


def _tables(value: Any) -> list[_Table]:
    """The single figures, the outer ones first; then a table for each list of objects."""
    figures, tables, compared = [], [], []
    for name, each in sorted(_leaves(value), key=lambda leaf: "." in leaf[0]):
        if _is_object(each):
            compared.append({"name": name} | _row(each))
        elif isinstance(each, list) and each and all(map(_is_object, each[:_TABLE_ROWS])):
            part = f" (the first {_TABLE_ROWS} of {len(each):,})" * (len(each) > _TABLE_ROWS)
            tables.append(_table(name + part, [_row(row) for row in each[:_TABLE_ROWS]]))
        else:
            figures.append([name, _cell(each)])
    if compared:
        tables.append(_table("for comparison", compared))
    return [_Table("", [], figures), *tables]


def _warning_lines(value: Any) -> list[str]:
    notices = map(_fields, _fields(value).get("warnings", ()))
    return [printable(f"warning: {each['message']} [{each['code']}]") for each in notices]


def as_html(model: BaseModel) -> str:
    def row(tag: str, cells: list[str]) -> str:
        opening = f'<{tag} style="text-align:left">'
        return f"<tr>{''.join(f'{opening}{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    parts = [f"<p>⚠ {escape(line)}</p>" for line in _warning_lines(model)]
    for table in _tables(model):
        parts.append(f"<p><b>{escape(table.title or type(model).__name__)}</b></p><table>")
        parts += [row("th", table.headings)] if table.headings else []
        parts += [*(row("td", cells) for cells in table.rows), "</table>"]
    # Without these classes, a notebook would typeset a name between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def as_text(value: Any, width: int) -> str:
    """A table that is wider than `width` goes on below, with its rows numbered alike."""
    figures, *tables = _tables(value)
    blocks = [_aligned(figures.rows)]
    for table in tables:
        numbers = ["", *map(str, range(len(table.rows)))]
        groups: list[list[list[str]]] = []
        for column in map(list, zip(table.headings, *table.rows, strict=True)):
            if not groups or sum(max(map(len, c)) + 2 for c in (*groups[-1], column)) > width:
                groups.append([numbers])
            groups[-1].append(column)
        texts = (_aligned(list(map(list, zip(*group, strict=True)))) for group in groups)
        blocks.append("\n".join([table.title, *texts]))
    # A terminal shows the last lines, so the verdict comes again there.
    verdict = {True: "The specification is met.", False: "The specification is NOT met."}
    blocks += ["\n".join(_warning_lines(value)), verdict.get(_fields(value).get("met", ""), "")]
    return "\n\n".join(filter(None, blocks))


def _aligned(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
