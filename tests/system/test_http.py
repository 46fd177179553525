"""What clients and proxies need of the connection itself."""

import json
import socket
import subprocess
import time

import httpx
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
    assert "upgrade" not in server.log.read_text()


def test_an_offer_may_come_late_and_in_pieces_and_a_body_may_quote_one(server):
    body = json.dumps({"antenna": antenna(2)})
    start = "POST /v1/analysis HTTP/1.1\r\nHost: x\r\nContent-Length: {}\r\n".format
    offer = ["Connection: Upgrade\r\nUpgr", "ade: h2c\r\n\r", "\n" + body]
    quote = "POST /\r\nUpgrade: h2c\r\n\r\n"
    with socket.create_connection(("127.0.0.1", server.port), timeout=60) as connection:
        for pieces, status in (
            ([start(len(quote)) + "\r\n", quote], b"422"),
            ([start(len(body)), *offer], b"200"),
        ):
            for piece in pieces:
                connection.sendall(piece.encode())
                time.sleep(0.05)
            reply = connection.recv(65536)
            while not reply.endswith(b"}"):
                reply += connection.recv(65536)
            assert reply.split()[1] == status


def test_a_head_never_arrives_without_its_body(server):
    # With uvicorn's own protocol most do, and nginx cannot repeat a request that has got that far.
    body = json.dumps({"antenna": antenna(2)})
    request = f"POST /v1/analysis HTTP/1.1\r\nHost: x\r\nContent-Length: {len(body)}\r\n\r\n{body}"
    with socket.create_connection(("127.0.0.1", server.port)) as connection:
        for _ in range(50):
            connection.sendall(request.encode())
            assert connection.recv(65536).endswith(b"}")


def test_a_head_that_has_no_body_arrives(server):
    for headers in ({}, {"Connection": "close"}):
        assert httpx.head(f"{server.url}/healthz", headers=headers, trust_env=False).is_success
