"""Weights and hardware codes."""

import beamwright
from beamwright.api.routes.analysis import EXAMPLE_ANTENNA
from beamwright.api.subject import Subject

_ANTENNA = {"antenna": EXAMPLE_ANTENNA}

subject = Subject("/v1/excitations", "Antennas")
__getattr__ = subject.lazy_router
subject.add("", beamwright.compute_excitations, _ANTENNA)
subject.add("/csv", beamwright.compute_excitations_csv, _ANTENNA, media_type="text/csv")
