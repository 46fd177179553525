from pathlib import Path

import pytest

SAMPLES = Path(__file__).parents[3].parent / "shared" / "samples"


def _send(client, kind, content, options):
    data = content.encode() if isinstance(content, str) else content
    return client.post(f"/v1/imports/{kind}", content=data, params=options)


@pytest.fixture(scope="session")
def upload(client):
    """upload(kind, content, **options): the JSON of an import that must succeed."""

    def upload(kind, content, **options):
        response = _send(client, kind, content, options)
        assert response.status_code == 200, response.text[:1000]
        return response.json()

    return upload


@pytest.fixture(scope="session")
def rejected(client):
    """rejected(kind, content, **options): `location: message` of an import that must get a 422."""

    def rejected(kind, content, **options):
        response = _send(client, kind, content, options)
        assert response.status_code == 422, response.text[:1000]
        return "{location}: {message}".format(**response.json()["errors"][0])

    return rejected


@pytest.fixture(scope="session")
def sample():
    """sample(path): the bytes of a public sample file, which is kept outside the repository."""
    if not SAMPLES.is_dir():
        pytest.skip("../shared/samples is absent")
    return lambda path: (SAMPLES / path).read_bytes()
