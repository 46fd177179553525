"""Warnings about elements that face different ways."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.orientation import rotation_feed_turns
from beamwright.core.metrics.lobes import Peak
from beamwright.core.units import field_to_db, phasor
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

# Linear elements in sequential rotation lose 3 dB by design.
_CANCELLED_DB = -4.0


def conformal_notices(built: BuiltAntenna, peak: Peak) -> list[Notice]:
    radiation, model = built.radiation, built.model
    frames, element = radiation.layout.frames, radiation.element
    if frames is None:
        return []
    notices, driven = [], built.weights != 0
    normals = frames[driven, :, 2]
    if model.orientation is not None and not element.polarized:
        message = "the element has no polarization, so turning it moves its power pattern only"
        notices.append(WarningCode.polarization_unknown.notice(message))
    lobe_rad = 1.5 / (built.pattern.span.diameter + 3)
    curved = np.ptp(normals, axis=0).max() > 1e-9
    sharp = len(built.pattern.horizons) > 0
    if curved and sharp and (np.abs(normals @ peak.direction) < lobe_rad).any():
        message = (
            "the horizon of a driven element crosses the main beam, where the model's sharp edge "
            "can make ripples that count as sidelobes; use an active_sector of 120° or less"
        )
        notices.append(WarningCode.elements_edge_on.notice(message))
    if element.polarized and model.weights is None and model.steer_polarization is None:
        amplitude, fields = np.abs(built.weights), radiation.element_fields(built.commanded)
        apart = amplitude @ np.linalg.norm(fields, axis=1)
        feed = phasor(rotation_feed_turns(model.orientation, built.sites))
        together = np.linalg.norm((amplitude * feed) @ fields)
        loss_db = (
            float(field_to_db(together / apart)) if apart > 1e-9 * np.sqrt(peak.power) else 0.0
        )
        if loss_db < _CANCELLED_DB and (model.steer is not None or not curved):
            message = (
                f"the elements' fields add to {-loss_db:.1f} dB less than they could at the "
                "commanded direction; set steer_polarization, or orientation.reference to x"
            )
            notices.append(WarningCode.polarization_cancels.notice(message))
    return notices
