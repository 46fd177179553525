"""Weights and hardware codes."""

import beamwright
from beamwright.api.route import Route
from beamwright.api.routes.analysis import EXAMPLE_ANTENNA
from beamwright.api.routing import build_router

_TAG = "Antennas"
_ANTENNA = {"antenna": EXAMPLE_ANTENNA}

router = build_router(
    Route("/v1/excitations", beamwright.compute_excitations, _TAG, _ANTENNA),
    Route(
        "/v1/excitations/csv",
        beamwright.compute_excitations_csv,
        _TAG,
        _ANTENNA,
        media_type="text/csv",
    ),
)
