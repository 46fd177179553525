"""What to say of nulls that the hardware fills, and of the gain that nulls cost."""

from collections.abc import Sequence

from beamwright_schemas.base import Notice
from beamwright_schemas.synthesis.weights.nulls import NullDepth
from beamwright_schemas.warning_codes import WarningCode

_SHALLOW_NULL_DB = -80.0
_NOTABLE_LOSS_DB = 3.0


def shallow_null_notices(depths: Sequence[NullDepth], *, exact: bool = True) -> list[Notice]:
    """Nulls that are not `exact` are finite by design, and count only if hardware spoils them."""
    filled = [
        depth.level_db
        for depth in depths
        if depth.level_db > _SHALLOW_NULL_DB
        and (exact or depth.level_db > depth.ideal_level_db + _NOTABLE_LOSS_DB)
    ]
    if not filled:
        return []
    message = (
        f"the hardware fills {len(filled)} of {len(depths)} nulls, the shallowest to "
        f"{max(filled):.1f} dB; use more bits, a wider attenuator range or modulo phase shifters"
    )
    return [WarningCode.null_filled.notice(message)]


def gain_loss_notices(gain_loss_db: float) -> list[Notice]:
    if gain_loss_db <= _NOTABLE_LOSS_DB:
        return []
    message = (
        f"the new weights cost {gain_loss_db:.1f} dB in the beam's direction; give fewer or less "
        "crowded directions, and keep nulls out of the main beam and its grating lobes"
    )
    return [WarningCode.main_beam_degraded.notice(message)]
