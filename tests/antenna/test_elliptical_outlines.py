"""A circular taper spans an elliptical outline."""

import pytest


@pytest.mark.parametrize("counts", [(24, 24), (24, 14), (13, 20)])
def test_no_element_of_the_outline_lies_outside_the_taper(post, counts):
    array = {"type": "triangular", "count_x": counts[0], "count_y": counts[1], "spacing_x": 0.58}
    antenna = {
        "array": array | {"outline": {"type": "elliptical"}},
        "taper": {"type": "taylor_circular", "sidelobe_db": -40},
    }
    assert min(post("/v1/excitations", {"antenna": antenna})["ideal"]["amplitude"]) > 0
