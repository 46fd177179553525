"""Other tools' spellings of a request, rewritten to the one that the strict models take.

A model's annotations say what each value must become: `8.0` an integer, `"Taylor"` a choice, `[]`
null, a bare value a list of one, a flat list the row or the column that `Shape` implies. Whatever
does not fit is left as it is, so that validation refuses it at its own location.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from typing_extensions import TypeAliasType

# From here on, a float may stand for a neighbour of the integer that was written.
_EXACT_INTEGERS = 2**53


@dataclass(frozen=True)
class Shape:
    """Annotates a field of matrices: the lists beside it that count their rows and columns."""

    rows: str
    columns: str


_Size = tuple[int, int] | None
_Rewrite = Callable[[Any, _Size], Any]


@dataclass(frozen=True)
class _Rule:
    takes: tuple[type, ...]
    """The JSON types that can be meant for this annotation."""
    rewrite: _Rewrite | None = None


def respell(model: type[BaseModel], values: Any) -> Any:
    """Decoded JSON in the spelling of `model`. Its objects are changed in place."""
    return _apply(_model_rule(model), values, None)


def respell_text(model: type[BaseModel], texts: dict[str, str]) -> dict[str, Any]:
    """The same for the values of a query string, where numbers are text."""
    values: dict[str, Any] = dict(texts)
    for name, rule, _ in _fields(model):
        if name in texts and int in rule.takes:
            try:
                number = float(texts[name])
            except ValueError:
                continue
            if abs(number) < _EXACT_INTEGERS:
                values[name] = number
    return dict(respell(model, values))


def _apply(rule: _Rule, value: Any, size: _Size) -> Any:
    return rule.rewrite(value, size) if rule.rewrite and type(value) in rule.takes else value


def _bare(annotation: Any) -> Any:
    if isinstance(annotation, TypeAliasType):
        return _bare(annotation.__value__)
    return _bare(get_args(annotation)[0]) if get_origin(annotation) is Annotated else annotation


def members_of(annotation: Any) -> list[Any]:
    """The choices of a union, without aliases and constraints."""
    annotation = _bare(annotation)
    if get_origin(annotation) not in (Union, UnionType):
        return [annotation]
    return [member for choice in get_args(annotation) for member in members_of(choice)]


def _rule(annotation: Any) -> _Rule:
    annotation, *others = members = members_of(annotation)
    if others:
        return _union_rule(members)
    if get_origin(annotation) is list:
        return _list_rule(get_args(annotation)[0])
    if get_origin(annotation) is Literal:
        choices = {word.lower(): word for word in get_args(annotation) if isinstance(word, str)}
        if choices:
            return _Rule((str,), lambda word, _: choices.get(word.lower(), word))
        return _rule(type(get_args(annotation)[0]))
    if is_model(annotation):
        return _model_rule(annotation)
    if annotation is int:
        return _Rule((int, float), _whole)
    return _Rule((int, float) if annotation is float else (annotation,))


def is_model(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, BaseModel)


def _whole(number: float, _: _Size) -> float:
    return int(number) if abs(number) < _EXACT_INTEGERS and number == int(number) else number


@cache
def _fields(model: type[BaseModel]) -> list[tuple[str, _Rule, Shape | None]]:
    return [
        (name, _rule(field.annotation), next((m for m in field.metadata if type(m) is Shape), None))
        for name, field in model.model_fields.items()
    ]


def _model_rule(model: type[BaseModel]) -> _Rule:
    def rewrite(values: dict[str, Any], size: _Size) -> dict[str, Any]:
        for name, rule, shape in _fields(model):
            if name in values:
                own = _size(shape, values) if shape else size
                values[name] = _apply(rule, values[name], own)
        return values

    return _Rule((dict,), rewrite)


def _size(shape: Shape, values: dict[str, Any]) -> _Size:
    rows, columns = (values.get(name) for name in (shape.rows, shape.columns))
    return len(rows) if type(rows) is list else 1, len(columns) if type(columns) is list else 1


def _list_rule(item_annotation: Any) -> _Rule:
    item, is_matrix = _rule(item_annotation), get_origin(_bare(item_annotation)) is list
    # Where a row needs several values, a flat list cannot be a column.
    limits = [each for part in get_args(item_annotation) for each in getattr(part, "metadata", ())]
    wide = any(getattr(limit, "min_length", 0) > 1 for limit in limits)

    def rewrite(value: Any, size: _Size) -> Any:
        items = value if type(value) is list else [value]
        if is_matrix and items and list not in map(type, items):
            if size and size[1] == 1:
                items = [[number] for number in items]
            elif wide or len(items) == 1 or (size and size[0] == 1):
                items = [items]
            else:
                return value  # a row or a column, and the request does not say which
        if item.rewrite:
            return [_apply(item, each, size) for each in items]
        return items

    return _Rule((list, *item.takes), rewrite)


def _union_rule(members: list[Any]) -> _Rule:
    rules = [_rule(member) for member in members if member is not NoneType]
    tagged = {
        tag.lower(): _model_rule(member)
        for member in members
        if is_model(member) and "type" in member.model_fields
        for tag in get_args(member.model_fields["type"].annotation)
    }
    # A member that takes a value as it is goes before one that would make a list of it.
    rules.sort(key=lambda rule: list in rule.takes)
    by_type = {kind: rule for rule in reversed(rules) for kind in rule.takes}
    nullable = NoneType in members

    def rewrite(value: Any, size: _Size) -> Any:
        if nullable and value == []:
            return None
        rule = by_type.get(type(value))
        if len(tagged) > 1 and type(value) is dict:
            tag = value.get("type")
            rule = tagged.get(tag.lower()) if type(tag) is str else None
        return _apply(rule, value, size) if rule else value

    return _Rule((*by_type, *([list] if nullable else [])), rewrite)
