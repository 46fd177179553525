"""What the design rules alone would choose, which is where the search starts."""

import math

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.design_rules import attenuators
from beamwright.core.design_rules.random_errors import effective_count
from beamwright.core.work import declare_cost, limits
from beamwright.measure.scan_search import Effort
from beamwright.operations.designs.families import Family
from beamwright.operations.designs.gains import receive_limits, transmit_limits
from beamwright.operations.designs.parts import Parts
from beamwright.operations.designs.tapering import Tapering
from beamwright.operations.designs.yields import trial_count

# The rules' allowance for the attenuator's effect on the sidelobes (Brock, section 7.4).
_RULE_EFFECT_DB = 0.5
# Elements with the same power in every direction that they radiate in.
_FLAT = ("isotropic", "half_space")
# A gain is searched at every screen and verification, of the design and of its alternatives.
_GAIN_S = 5.0
_FIELDS = {"directivity_dbi": "min_directivity_dbi", "eirp_dbw": "min_eirp_dbw"}


def rule_size_of(tapering: Tapering) -> int:
    """The least size for the beamwidth by the closed forms, grown as the gains ask.

    Gain rises in step with the count, and EIRP with its square. Its cost is declared here.
    """
    family, request = tapering.family, tapering.family.request
    size = family.rule_size(family.mildest_db)
    if not (receive_limits(request) or transmit_limits(request)):
        return size
    most = request.max_element_count or math.inf
    small = max(min(size, family.size_for(min(most, 1000))), family.least_size)
    for limit in (*receive_limits(request), *transmit_limits(request)):
        sends = limit.name == "eirp_dbw"
        search = limit.search(
            tapering.bare(small, None if sends else family.mildest_db, 0), request
        )
        search.run(Effort.LANDMARKS)
        count = search.built.layout.count * 10 ** (search.worst / (20 if sends else 10))
        size = max(size, int(min(family.size_for(count), family.most_size)))
        declare_design_cost(family, size, _FIELDS.get(limit.name, "min_g_over_t_db_per_k"))
    return size


def by_rules(tapering: Tapering, size: int) -> BuiltAntenna:
    """A Taylor taper at the level itself, with Miller's and Brock's bits."""
    family, level_db = tapering.family, tapering.family.request.sidelobe_db
    bare, parts = tapering.bare(size, family.mildest_db, 0), Parts(family.request)
    (range_db,) = parts.ranges_db(bare, 0, (1,))
    floor_db = level_db + attenuators.error_margin_db(_RULE_EFFECT_DB)
    error_db = attenuators.tolerable_error_db(floor_db, effective_count(bare.weights))
    # The peak quantization lobe is 4^-b (Mailloux, eq. 7.31).
    phase_bits = math.ceil(-level_db / (10 * math.log10(4))) * bool(family.scan_u)
    attenuator_bits = attenuators.attenuator_bits(range_db, error_db)
    return parts.equipped(bare, min(phase_bits, 24), min(attenuator_bits, 24), range_db)


def declare_design_cost(family: Family, size: int, location: str = "beamwidth_deg") -> None:
    """From timings of whole designs. Their searches are open-ended, so this is only typical."""
    request = family.request
    linear, scanned = request.shape == "linear", bool(family.scan_u)
    count = min(family.count(size), request.max_element_count or math.inf)
    fixed_s, patterns = (2.0, 6000) if scanned else (0.7, 1200)
    patterns *= 2 if family.half_band and request.element.type not in _FLAT else 1
    if request.element.type not in (*_FLAT, "cosine"):
        fixed_s *= 4
    if scanned and not linear and not request.spare_element_fraction:
        # The fewest elements take fine bits, and then every lobe of a ring must be climbed.
        patterns *= 2
    if request.errors:
        slower = 3 if request.errors.position_rms else 1
        trials = 4 * trial_count(request, line=linear) * slower
        patterns += trials
        # A small array's trials cost about the same whatever its size, and so do its screens.
        fixed_s += trials * (1.5e-4 if linear else 4e-4) + (5 if scanned else 1) * slower
    beams = bool(request.two_way_sidelobe_db) + (2 - linear) * bool(request.difference_sidelobe_db)
    fixed_s, patterns = fixed_s + 4 * beams * scanned, patterns * (1 + beams)
    gains = len(receive_limits(request)) + len(transmit_limits(request))
    fixed_s += _GAIN_S * gains * scanned
    each_s = patterns * (2e-6 if linear else 1e-6)
    most = (limits().max_work_s - fixed_s) / each_s
    remedy = f"about {count:,.0f} elements are too many to verify; "
    if most < 2 and request.errors:
        remedy, location = "lower min_yield, or use the design rules", "min_yield"
    elif location == "beamwidth_deg":
        wider = 1.05 * (count / max(most, 2)) ** (1 if linear else 0.5)
        remedy += f"use a beamwidth_deg of at least {wider * request.beamwidth_deg:.2g}"
        if request.beamwidth_y_deg:
            remedy += f" and a beamwidth_y_deg of at least {wider * request.beamwidth_y_deg:.2g}"
        remedy += ", or the design rules"
    else:
        remedy += "ask for less, or use the design rules"
    declare_cost(
        work_s=fixed_s + each_s * count,
        memory_bytes=5e7 + 8000 * count,
        remedy=remedy,
        location=location,
    )
