"""Models for a process that answers one request, and so needs few of those that it imports."""

import ast
import inspect
from collections.abc import Iterator
from itertools import pairwise

from beamwright_schemas.base import Model


def make_models_lean() -> None:
    """Models defined from here on are built at their first use, and carry no descriptions."""
    Model.model_config.update({"defer_build": True, "use_attribute_docstrings": False})


def lean_description(title: str, name: str) -> str:
    """The docstring of a field of the lean model with this title; empty if there is none."""
    if Model.model_config["use_attribute_docstrings"]:
        return ""
    model = next((each for each in _descendants(Model) if each.__name__ == title), Model)
    owner = next((each for each in model.__mro__ if name in inspect.get_annotations(each)), None)
    if owner is None:
        return ""
    (definition,) = ast.parse(inspect.getsource(owner)).body
    for statements in pairwise(ast.iter_child_nodes(definition)):
        match statements:
            case ast.AnnAssign(target=ast.Name(id=field)), ast.Expr(ast.Constant(str(text))):
                if field == name:
                    return text
    return ""


def _descendants(model: type[Model]) -> Iterator[type[Model]]:
    for child in model.__subclasses__():
        yield child
        yield from _descendants(child)
