"""However a file was saved, it gives the same result as the clean one."""

import re

import pytest

from tests.operations.imports.writers import LAYOUT_FILES, NETWORK_FILES, PATTERN_FILES

FILES = {
    name: (kind, text)
    for kind, files in (
        ("element", PATTERN_FILES),
        ("network", NETWORK_FILES),
        ("layout", LAYOUT_FILES),
    )
    for name, text in files.items()
}
TABLES = ["hfss.csv", "gain.csv", "full.csv"]
ROWS_OF_NUMBERS = re.compile(r"^[-+.e0-9 ]+$", re.MULTILINE)


def decimal_commas(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text)


ANY_FILE = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "unmarked utf-16": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank rows": lambda text: "\n" + text.replace("\n", " \n \t\n"),
    "no last line end": str.rstrip,
    "capitals": lambda text: text.upper().replace("SÜD", "Süd").replace("NORD", "Nord"),
    "typographic minus": lambda text: re.sub(r"-(?=\d)", "−", text),
}
SOLVER_FILE = {
    "tabs": lambda text: ROWS_OF_NUMBERS.sub(lambda row: "\t".join(row[0].split()), text),
    "commas": lambda text: ROWS_OF_NUMBERS.sub(lambda row: ",".join(row[0].split()), text),
    "decimal commas": decimal_commas,
    "semicolons": lambda text: ROWS_OF_NUMBERS.sub(
        lambda row: decimal_commas(";".join(row[0].split())), text
    ),
}
TABLE = {
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: decimal_commas(text.replace(",", ";")),
    "tabs and decimal commas": lambda text: decimal_commas(text.replace(",", "\t")),
    "blanks": lambda text: text.replace(",", " "),
    "blanks and decimal commas": lambda text: decimal_commas(text.replace(",", "   ")),
    "padded": lambda text: text.replace(",", ", ").replace("\n", ",\n") + ",,,\n",
    "quoted": lambda text: re.sub(r"[^,\n]+", lambda cell: f'"{cell[0].strip(chr(34))}"', text),
    "titles": lambda text: "Array 7, as built\nRevision,2,3\n\n" + text,
    "commented header": lambda text: "# Exported 2024\n# " + text,
    "declared separator": lambda text: "sep=|\n" + text.replace(",", "|"),
    "reversed": lambda text: "\n".join(",".join(r.split(",")[::-1]) for r in text.splitlines()),
}


@pytest.fixture(scope="module")
def piece(upload):
    def piece(name, change=str):
        kind, text = FILES[name]
        result = upload(kind, change(text), filename=name, length_unit="mm")
        return {field: result[field] for field in result.keys() - {"warnings", "detected"}}

    return piece


@pytest.fixture(scope="module")
def clean(piece):
    return {name: piece(name) for name in FILES}


@pytest.mark.parametrize("change", ANY_FILE)
def test_encodings_and_line_ends(piece, clean, change):
    assert [name for name in FILES if piece(name, ANY_FILE[change]) != clean[name]] == []


@pytest.mark.parametrize("change", SOLVER_FILE)
@pytest.mark.parametrize("name", sorted(FILES.keys() - set(TABLES)))
def test_separators_in_solver_files(piece, clean, name, change):
    assert piece(name, SOLVER_FILE[change]) == clean[name]


@pytest.mark.parametrize("change", TABLE)
@pytest.mark.parametrize("name", TABLES)
def test_spreadsheet_habits(piece, clean, name, change):
    assert piece(name, TABLE[change]) == clean[name]
