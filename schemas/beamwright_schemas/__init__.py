"""Request and response models of the Beamwright API.

Every model and every `TypeAliasType` of the modules below can be imported from here, unless its
name starts with an underscore. They are gathered at the first use of any, so a program that imports
one of those modules does not pay for the others.
"""

import importlib
import pkgutil
from functools import cache
from typing import Any

from typing_extensions import TypeAliasType

from beamwright_schemas.base import Model

# These only lend their fields to other models.
_BASES = {
    "Model",
    "PatternSamples",
    "PortReflections",
    "Result",
    "SizedRequest",
    "SynthesisResult",
    "Trough",
}


@cache
def _public() -> dict[str, Any]:
    return {
        name: value
        for module in pkgutil.walk_packages(__path__, f"{__name__}.")
        for name, value in vars(importlib.import_module(module.name)).items()
        if isinstance(value, TypeAliasType | type(Model))
        and value.__module__ == module.name
        and not (name.startswith("_") or name in _BASES)
    }


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return sorted(_public())
    # Python also asks here for a submodule before it imports it.
    if name[:1].isupper() and name in _public():
        return _public()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(_public())
