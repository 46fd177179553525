"""A looser specification needs no more elements in a design, nor more delay bits."""

import pytest

from tests.properties import specifications


@pytest.mark.parametrize("seed", range(2))
def test_a_design_without_spare_elements(post, seed):
    body = specifications.design(seed)
    design = post("/v1/designs", body)
    own_limits = {
        "max_element_count": design["element_count"],
        "max_phase_bits": max(design["phase_bits"], 1),
        "max_attenuator_bits": design["attenuator_bits"],
    }
    again = post("/v1/designs", body | own_limits)
    assert design["met"] and again["met"] and again["element_count"] == design["element_count"]
    name, factor = [("sidelobe_db", 0.97), ("beamwidth_deg", 1.03)][seed % 2]
    looser = post("/v1/designs", body | {name: body[name] * factor})
    assert looser["met"] and looser["element_count"] <= design["element_count"]


@pytest.mark.parametrize("seed", [3])
def test_a_subarray_sizing(post, seed):
    """A looser level may be spent on larger tiles, which leave less of it for the delays."""
    body = specifications.banded(seed)
    tight, loose = (
        post("/v1/design-rules/subarrays", body | {"sidelobe_db": level_db})["sizing"]
        for level_db in (body["sidelobe_db"], body["sidelobe_db"] + 1)
    )
    assert tight["met"] and loose["met"] and loose["delay_bits"] <= tight["delay_bits"]
    tight_size, loose_size = (each["size_x"] * each["size_y"] for each in (tight, loose))
    assert loose_size >= tight_size
    assert loose_size > tight_size or loose["verified_delay_bits"] <= tight["verified_delay_bits"]
