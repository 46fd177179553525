"""The function that `beamwright` exports for an operation, made from that one's signature."""

import inspect
from collections.abc import Callable
from functools import wraps
from inspect import Parameter
from typing import Any, Literal, get_args, get_origin, get_type_hints

from pydantic.fields import FieldInfo

from beamwright_schemas.base import Model, computing
from beamwright_schemas.spellings import members_of


def public_function(operation: Callable[..., Any]) -> Callable[..., Any]:
    """It also takes keywords, a dict or a path, shows progress, and shows pictures inline."""
    hints = get_type_hints(operation)
    *upload, request = inspect.signature(operation).parameters
    model: type[Model] = hints[request]
    name = operation.__name__

    @wraps(operation, assigned=("__name__", "__qualname__", "__annotations__"))
    def function(*values: Any, **fields: Any) -> Any:
        # The service only passes through this module, and never needs these.
        from beamwright.interactive.arguments import arguments_of
        from beamwright.interactive.inline import shown_inline
        from beamwright.interactive.progress import watched

        arguments = arguments_of(name, [*upload, request], model, values, fields)
        token = computing.set(True)
        try:
            with watched():
                return shown_inline(name, operation(*arguments))
        finally:
            computing.reset(token)

    function.__module__ = "beamwright"  # where pickle looks for it
    function.__doc__ = _description(operation, model, is_upload=bool(upload))
    parameters = [
        *(Parameter(each, Parameter.POSITIONAL_OR_KEYWORD) for each in upload),
        Parameter(request, Parameter.POSITIONAL_OR_KEYWORD, default=None, annotation=model),
        *(
            Parameter(each, Parameter.KEYWORD_ONLY, default=_default_of(field))
            for each, field in model.model_fields.items()
        ),
    ]
    signature = inspect.Signature(parameters, return_annotation=hints["return"])
    vars(function).update(operation=operation, __signature__=signature)
    return function


def _description(operation: Callable[..., Any], model: type[Model], *, is_upload: bool) -> str:
    lines = [inspect.getdoc(operation) or "", ""]
    if is_upload:
        lines.append(
            "Pass the path of a file or a folder, or a file's bytes, and then any options."
        )
    lines += [f"Pass these as keywords, as one dict, or as one `{model.__name__}`:", ""]
    for name, field in model.model_fields.items():
        lines.append(f"{name}: {_kind(field.annotation)}{' (required)' * field.is_required()}")
        lines += [f"    {line}" for line in (field.description or "").splitlines()]
    return "\n".join(lines)


def _kind(annotation: Any) -> str:
    words: list[str] = []
    for member in members_of(annotation):
        if get_origin(member) is Literal:
            words += map(repr, get_args(member))
        elif get_origin(member) is list:
            words.append(f"list[{_kind(get_args(member)[0])}]")
        elif member is not type(None):
            words.append(getattr(member, "__name__", str(member)))
    return " | ".join(words)


class _Placeholder(str):
    __repr__ = str.__str__


def _default_of(field: FieldInfo) -> Any:
    if field.is_required():
        return _Placeholder("<required>")
    return _Placeholder("<default>") if field.default_factory else field.default
