"""The slow half of tests/properties/test_no_field_is_dropped.py."""

import pytest

from tests.matrix.fields import CHANGES, CHECKED, pair_of, unnoticed_fields, without_bearing


def test_every_change_is_one_that_an_analysis_accepts(post):
    for field in CHANGES:
        for antenna in pair_of(CHECKED["/v1/analysis"], field):
            assert post("/v1/analysis", {"antenna": antenna})["element_count"] > 0


@pytest.mark.parametrize("path", CHECKED)
def test_a_route_notices_every_field(client, path):
    assert unnoticed_fields(client, CHECKED[path]) - without_bearing(CHECKED[path]) == set()
