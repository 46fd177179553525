"""Which pattern file and which port of the network belong to each row of the element list."""

from collections.abc import Sequence

from beamwright.core.errors import InputError
from beamwright.formats.archive import Member, plain_path
from beamwright.formats.export import Export
from beamwright.formats.port_names import Pairing, lookup, numbers_of, paired
from beamwright.formats.text import listed, quoted
from beamwright.formats.touchstone import Touchstone
from beamwright.operations.imports.export_list import ElementList
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

_SHOWN = 6
_FILE_COLUMN = "name each port's file in a column `file` of the list"


def pattern_files(
    ports: ElementList, export: Export, members: Sequence[Member]
) -> tuple[list[Member], list[Notice]]:
    """A file for each row."""
    labels = _labels(ports)
    if ports.files:
        candidates = [member for member in members if member is not export.element_list]
        pairing = _as_listed(ports.files, candidates, export)
        labels = [f"{label} ({quoted(f)})" for label, f in zip(labels, ports.files, strict=True)]
        remedy = "add the file to the zip, or correct the list"
    else:
        candidates = export.patterns
        pairing = _by_name(ports, [_stem(member.path) for member in candidates])
        remedy = f"add a file that is named after the port, or {_FILE_COLUMN}"
    offered = [member.label for member in candidates]
    files = [candidates[n] for n in _one_each(pairing, labels, offered, "pattern file", remedy)]

    used, endings = set(files), {member.ending for member in files}
    if spare := [m.label for m in export.patterns if m not in used and m.ending in endings]:
        raise InputError(
            f"{listed(spare, _SHOWN)}: no port of {export.element_list.label} has this pattern; "
            "add its port to the list, or take the file out of the zip",
            "body",
        )
    notices = []
    if pairing.guessed:
        how = "the part in which they differ" if ports.names else "their numbers, in row order"
        message = (
            f"the files' names were matched to the ports by {how}, as {files[-1].label} to "
            f"{labels[-1]}; check detected.ports, or {_FILE_COLUMN}"
        )
        notices.append(WarningCode.ports_assumed.notice(message))
    if unused := [member.label for member in export.data if member not in used]:
        message = f"{listed(unused, _SHOWN)}: no port has this file, so it was not read"
        notices.append(WarningCode.file_unused.notice(message))
    return files, notices


def _labels(ports: ElementList) -> list[str]:
    if ports.names:
        return [f"port {quoted(name)}" for name in ports.names]
    return [f"row {row}" for row in range(1, ports.count + 1)]


def _stem(path: str) -> str:
    return path.rpartition(".")[0] if "." in path.rpartition("/")[2] else path


def _tails(path: str) -> list[str]:
    """From the whole path to the bare name. A list may hold the paths of another machine."""
    parts = path.casefold().split("/")[-8:]
    return ["/".join(parts[start:]) for start in range(len(parts))]


def _as_listed(files: list[str], candidates: list[Member], export: Export) -> Pairing:
    data = set(export.data)
    # HFSS leaves the ending out, and a picture may have the same stem.
    keys = [{*_tails(m.path), *(_tails(_stem(m.path)) if m in data else ())} for m in candidates]
    paths = [plain_path(file) for file in files]
    tails = [tail for path in paths for tail in _tails(path)]
    places = dict(zip(tails, lookup(tails, keys), strict=True))
    solvers = set(export.patterns)
    patterns = {n for n, member in enumerate(candidates) if member in solvers}
    partners = []
    for path in paths:
        found = next((places[tail] for tail in _tails(path) if places[tail]), [])
        partners.append([n for n in found if n in patterns] or found)
    return Pairing(partners)


def _by_name(ports: ElementList, stems: list[str]) -> Pairing:
    if ports.count == len(stems) == 1:
        return Pairing([[0]])
    if ports.names:
        return paired(ports.names, stems)
    numbers = numbers_of(stems)
    if not numbers:
        raise InputError(
            "the element list names neither ports nor files, and the pattern files are not "
            f"numbered; {_FILE_COLUMN}",
            "body",
        )
    first = min(*numbers, 1)
    return Pairing(lookup(range(first, first + ports.count), ([n] for n in numbers)), guessed=True)


def port_elements(
    ports: ElementList, files: list[Member], network: Member, file: Touchstone
) -> tuple[list[int], list[Notice]]:
    """The row that each of the network's ports feeds."""
    count = file.port_count
    own = ports.names or [_stem(member.path) for member in files]
    labels, kind = _labels(ports), f"port in {network.label}"
    remedy = "export the network and the patterns of one design"
    if not file.port_names or count == ports.count == 1:
        if count != ports.count:
            raise InputError(
                f"{network.label} has {count} ports and the list has {ports.count}; {remedy}, or "
                "take the Touchstone file out of the zip",
                "body",
            )
        return _unnamed(own, ports.from_hfss, network)

    remedy += ", or give its `! Port[n] = name` comments the list's names"
    names = [file.port_names.get(port, "") for port in range(1, count + 1)]
    offered = [f"{quoted(name)} (port {n})" for n, name in enumerate(names, start=1)]
    pairing = paired(own, names)
    places = _one_each(pairing, labels, offered, kind, remedy)
    if spare := [offered[n] for n in sorted(set(range(count)) - set(places))]:
        raise InputError(
            f"{listed(spare, _SHOWN)} of {network.label} is not in the element list; add it with "
            "its pattern, or export the network without it",
            "body",
        )
    message = (
        f"the port names of {network.label} were matched by the part in which they differ, as "
        f"{offered[places[-1]]} to {labels[-1]}; check detected.ports"
    )
    rows = sorted(range(count), key=places.__getitem__)
    return rows, [WarningCode.ports_assumed.notice(message)] if pairing.guessed else []


def _unnamed(own: list[str], from_hfss: bool, network: Member) -> tuple[list[int], list[Notice]]:
    """HFSS lists its sources in the network's order. Elsewhere, `port3` is the network's third."""
    rows, rule = list(range(len(own))), "row n of the list"
    numbers = None if from_hfss else numbers_of(own)
    if (
        numbers
        and sorted(numbers) in (rows, [row + 1 for row in rows])
        and numbers != sorted(numbers)
    ):
        rows, rule = sorted(rows, key=numbers.__getitem__), "the nth by the number in its name"
    message = (
        f"{network.label} does not name its ports, so its port n was taken to be {rule}; "
        "comments such as `! Port[1] = name` settle it, or set coupling.port_elements"
    )
    return rows, [WarningCode.ports_assumed.notice(message)] if len(own) > 1 else []


def _one_each(
    pairing: Pairing, labels: list[str], offered: list[str], kind: str, remedy: str
) -> list[int]:
    """Each port's one partner, or a refusal that names the port."""
    partners = pairing.partners
    if missing := [label for label, found in zip(labels, partners, strict=True) if not found]:
        raise InputError(f"there is no {kind} for {listed(missing, _SHOWN)}; {remedy}", "body")
    owners: dict[int, str] = {}
    for label, found in zip(labels, partners, strict=True):
        if len(found) > 1:
            several = listed([offered[n] for n in found], _SHOWN)
            raise InputError(
                f"{label} fits more than one {kind}: {several}; keep one, or give them names that "
                "tell them apart",
                "body",
            )
        if found[0] in owners:
            raise InputError(
                f"{owners[found[0]]} and {label} have the same {kind}, {offered[found[0]]}; give "
                "each port its own",
                "body",
            )
        owners[found[0]] = label
    return [found[0] for found in partners]
