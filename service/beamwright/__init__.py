"""Exact patterns, design rules and hardware codes for phased-array antennas.

Every route of the service is a function here. It takes a request's fields as keywords, one dict,
or a request model from `beamwright_schemas`. It returns a response model or a file's bytes, or
raises `InputError`. `arrays` gives the lists of a result as NumPy arrays.
"""

import importlib
import os
import re

from beamwright.version import VERSION

__version__ = VERSION

# Each name in `__init__.pyi` is imported at its first use, so a Dask worker loads what it runs.
with open(os.path.join(os.path.dirname(__file__), "__init__.pyi"), encoding="utf-8") as _stub:
    _lines = re.findall(r"^from (\S+) import (\w+)", _stub.read(), re.MULTILINE)
_MODULES = {name: module for module, name in _lines}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = getattr(importlib.import_module(_MODULES[name], __name__), name)
    if _MODULES[name].startswith(".operations."):
        from beamwright.interactive.functions import public_function

        value = public_function(value)
    return globals().setdefault(name, value)


def __dir__() -> list[str]:
    return list(__all__)
