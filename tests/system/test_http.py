"""What clients and proxies need of the connection itself."""

import json
import subprocess

import pytest

from tests.servers import serving
from tests.system.bodies import antenna


@pytest.fixture(scope="module")
def server():
    with serving() as server:
        yield server


def test_a_post_that_offers_to_upgrade_to_http2_keeps_its_body(server):
    body = json.dumps({"antenna": antenna(8)})
    command = ["curl", "-s", "--noproxy", "*", "--http2", "-d", body, f"{server.url}/v1/analysis"]
    reply = subprocess.run(command, capture_output=True, check=True).stdout
    assert json.loads(reply)["element_count"] == 64
