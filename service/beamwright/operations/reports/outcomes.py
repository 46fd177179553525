"""For each requirement, what was measured of an antenna, or why nothing was."""

from beamwright.core.geometry.directions import from_theta_phi
from beamwright.operations.designs import findings
from beamwright.operations.designs.findings import Finding
from beamwright.operations.designs.specification import half_band_of
from beamwright.operations.reports.study import Study, highest_lobe_db
from beamwright_schemas.designs import DesignRequest, DesignRequirement

Outcome = DesignRequirement | str

_OF_A_PENCIL_BEAM = (
    *("squint_beamwidths", "grating_lobe_clearance_uv", "sidelobe_db", "two_way_sidelobe_db"),
    *("pointing_error_beamwidths", "yield"),
)


def limits_of(study: Study, wanted: DesignRequest) -> dict[str, float]:
    """Of the requirements that some antennas cannot be held to."""
    limits = {
        "beamwidth_deg": wanted.beamwidth_deg,
        "beamwidth_y_deg": wanted.beamwidth_y_deg,
        "squint_beamwidths": wanted.max_squint_beamwidths if wanted.bandwidth_hz else None,
        "grating_lobe_clearance_uv": 0.0,
        "directivity_dbi": wanted.min_directivity_dbi,
        "g_over_t_db_per_k": wanted.min_g_over_t_db_per_k,
        "eirp_dbw": wanted.min_eirp_dbw,
        "sidelobe_db": wanted.sidelobe_db,
        "two_way_sidelobe_db": wanted.two_way_sidelobe_db,
        "difference_sidelobe_db": wanted.difference_sidelobe_db,
        "pointing_error_beamwidths": wanted.max_pointing_error_beamwidths,
        "yield": wanted.min_yield if study.plan.errors else None,
    }
    return {name: limit for name, limit in limits.items() if limit is not None}


def outcomes_of(study: Study, wanted: DesignRequest) -> dict[str, Outcome]:
    found: dict[str, Outcome] = {}
    asked = limits_of(study, wanted)
    if study.built.layout.span.rank == 0:
        return dict.fromkeys(asked, "one element")
    if study.verified is None:
        found |= dict.fromkeys(asked, "the codes are fixed")
        return found | {each.name: each.model() for each in _of_a_fixed_beam(study, wanted)}
    if wanted.difference_sidelobe_db:
        found["difference_sidelobe_db"] = "no difference antenna was given"
    found |= {each.name: each for each in study.verified.requirements}
    entry, difference = study.plan.entry, found.get("difference_sidelobe_db")
    half = study.built.layout.span.rank > 1 and not (entry.difference_x and entry.difference_y)
    if half and isinstance(difference, DesignRequirement) and difference.met:
        found["difference_sidelobe_db"] = "only one of the two difference antennas was given"
    if entry.main_beam:
        return found | {name: "the beam is shaped" for name in _OF_A_PENCIL_BEAM if name in asked}
    # The search samples the scans too, and its verdict must not contradict the report's curves.
    searched, sampled = study.requirement("sidelobe_db"), _sampled(study, wanted)[0]
    if searched and searched.met and study.points and sampled.miss > 0:
        found["sidelobe_db"] = sampled.model()
    return found


def _of_a_fixed_beam(study: Study, wanted: DesignRequest) -> list[Finding]:
    """There are no scans to search, so the samples of the band settle these."""
    built = study.built
    widths_deg = findings.broadside_widths_deg(built, half_band_of(wanted))
    found = findings.size_findings(wanted, built)
    found += findings.width_findings(wanted, built, widths_deg) + _sampled(study, wanted)
    if study.tolerances and (share := study.tolerances.sidelobe_yield):
        where = built.commanded, study.trial_case.built.operating_hz
        found.append(Finding("yield", wanted.min_yield, share.low, *where, least=True))
    return found


def _sampled(study: Study, wanted: DesignRequest) -> list[Finding]:
    """The worst sidelobe among the samples and, if it is asked for, the least directivity."""
    samples = [
        (p.analysis, from_theta_phi(p.direction.theta_deg, p.direction.phi_deg), p.frequency_hz)
        for p in study.points
    ] or [(study.nominal.analysis, study.nominal.built.commanded, study.built.operating_hz)]
    kinds = [
        [
            Finding("sidelobe_db", wanted.sidelobe_db, highest_lobe_db(a), d, f)
            for a, d, f in samples
        ]
    ]
    if (least := wanted.min_directivity_dbi) is not None:
        kinds.append(
            [
                Finding("directivity_dbi", least, a.directivity_dbi, d, f, True)
                for a, d, f in samples
            ]
        )
    return [max(kind, key=lambda finding: finding.miss) for kind in kinds]
