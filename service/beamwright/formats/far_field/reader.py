"""Which reader a pattern file needs."""

from collections.abc import Callable, Sequence
from functools import partial

from beamwright.formats.far_field import cst, feko, grasp, grasp_grids, hfss, msi, nec
from beamwright.formats.far_field.foreign import refuse_foreign
from beamwright.formats.far_field.samples import Block
from beamwright.formats.far_field.tabular import read_pattern_table
from beamwright.formats.text import Line
from beamwright_schemas.imports import ElementImportOptions, PatternFormat

SIGNATURES: dict[PatternFormat, Callable[[Sequence[Line]], bool]] = {
    "cst_ffs": cst.is_ffs,
    "feko_ffe": feko.is_ffe,
    "nec": nec.is_nec,
    "msi": msi.is_msi,
    "grasp_grd": grasp_grids.is_grd,
    "hfss_ffd": hfss.is_ffd,
    "grasp_cut": grasp.is_cut,
}
EXTENSIONS: dict[str, PatternFormat] = {
    "ffs": "cst_ffs",
    "ffe": "feko_ffe",
    "nout": "nec",
    "msi": "msi",
    "pln": "msi",
    "ffd": "hfss_ffd",
    "cut": "grasp_cut",
    "grd": "grasp_grd",
}


def read_far_field(
    lines: Sequence[Line], options: ElementImportOptions
) -> tuple[PatternFormat, list[Block]]:
    """The format's name and the file's patterns. The content decides before the extension."""
    readers: dict[str, Callable[[Sequence[Line]], list[Block]]] = {
        "cst_ffs": cst.read_ffs,
        "feko_ffe": feko.read_ffe,
        "nec": nec.read_nec,
        "msi": partial(msi.read_msi, ahead=options.boresight),
        "hfss_ffd": hfss.read_ffd,
        "grasp_cut": grasp.read_cut,
        "grasp_grd": grasp_grids.read_grd,
    }
    name = options.format or next((name for name, fits in SIGNATURES.items() if fits(lines)), None)
    # FEKO's near fields have the header lines of its far fields.
    if not options.format and name in (None, "feko_ffe"):
        refuse_foreign(lines)
    name = name or EXTENSIONS.get((options.filename or "").rpartition(".")[2].lower())
    if name and name in readers:
        return name, readers[name](lines)
    return read_pattern_table(lines, options)
