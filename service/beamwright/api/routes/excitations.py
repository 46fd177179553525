"""Weights and hardware codes."""

import beamwright
from beamwright.api.routes.analysis import EXAMPLE_ANTENNA
from beamwright.api.routing import Router

_ANTENNA = {"antenna": EXAMPLE_ANTENNA}

router = Router("/v1/excitations", "Antennas")
router.add("", beamwright.compute_excitations, _ANTENNA)
router.add("/csv", beamwright.compute_excitations_csv, _ANTENNA, media_type="text/csv")
