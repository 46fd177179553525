import io
import json
import zipfile

import numpy as np
import pytest

from beamwright.formats import arrays


@pytest.mark.parametrize("piece_values", [1, 4, 20, 1000])
def test_json_written_in_pieces_is_the_whole_document(piece_values, monkeypatch):
    monkeypatch.setattr(arrays, "_PIECE_VALUES", piece_values)
    table = np.random.default_rng(0).normal(size=(7, 5))
    plain = {"none": None, "empty": {}, "one": [1], "no": [], 'a"b': [{"x": "]"}, {"x": None}]}
    given = {"rows": table.T, "row": table[:1], "inner": {"codes": np.arange(30)[::2]}}
    expected = {
        "rows": table.T.tolist(),
        "row": table[:1].tolist(),
        "inner": {"codes": list(range(0, 30, 2))},
    }
    assert json.loads(arrays.write_json(plain | given)) == plain | expected
    assert arrays.write_json({"gaps": np.array([[1, np.nan]] * 2)}) == (
        b'{"gaps":[[1.0,null],[1.0,null]]}'
    )


def test_numpy_reads_an_archive_back():
    given = {
        "turned": np.arange(6.0).reshape(2, 3).T,
        "single": np.array(1.5),
        "words": np.array(["30°", "a longer one"]),
        "no_words": np.array([], dtype=str),
    }
    data = arrays.write_npz(given)
    assert zipfile.ZipFile(io.BytesIO(data)).testzip() is None
    read = np.load(io.BytesIO(data))
    assert list(read) == list(given)
    for name, array in given.items():
        np.testing.assert_array_equal(read[name], array, strict=True)
