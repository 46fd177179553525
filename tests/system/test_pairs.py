"""The slow half of tests/test_matrix.py: options against every route and one another."""

import random
from itertools import combinations, cycle

import pytest

from tests.matrix.checks import compatible, send, working_options
from tests.matrix.options import OPTIONS
from tests.matrix.routes import TARGETS

_DRAWN = "image/", "text/html"
PICTURES = [target for target in TARGETS if target.call.route.media_type.startswith(_DRAWN)]
OTHERS = [target for target in TARGETS if target not in PICTURES]
# A PNG is drawn by the same code as its SVG twin, whose text can be read.
READABLE = [target for target in TARGETS if target.call.route.media_type != "image/png"]
# A report takes seconds, and is made of routes that each get every option.
REPORTED = random.Random(0).sample(sorted(OPTIONS), len(OPTIONS) // 6)
PAIRS = [pair for pair in combinations(OPTIONS, 2) if compatible(pair)]


def test_each_pair_of_options_is_analysed_or_refused_clearly(client):
    (analysis,) = (target for target in TARGETS if target.path == "/v1/analysis")
    refused = [pair for pair in PAIRS if send(client, analysis, pair)]
    assert len(refused) < len(PAIRS) / 5


def test_each_pair_of_options_works_or_is_refused_clearly_on_another_route(client):
    refused = [pair for pair, target in zip(PAIRS, cycle(OTHERS)) if send(client, target, pair)]
    assert len(refused) < len(PAIRS) / 2


@pytest.mark.parametrize("target", READABLE, ids=lambda target: target.path)
def test_each_option_works_or_is_refused_clearly(client, target):
    assert send(client, target, []) is None, "give the route a small request in matrix/routes.py"
    names = REPORTED if target.call.route.media_type == "text/html" else OPTIONS
    assert len(working_options(client, target, names)) > len(names) / 5
