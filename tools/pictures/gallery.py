"""A function for each picture, named as its file, from the example above it on its page."""

from collections.abc import Callable

from tools.manual import Example, call
from tools.pictures import bench
from tools.pictures.angles import draw_angles
from tools.pictures.drawing import (
    Json,
    Picture,
    against_channel,
    curves,
    cut_grid,
    cuts,
    panels,
    plot,
)

Drawer = Callable[[Example], Picture]
PICTURES: dict[str, Drawer] = {}

_UV = {"start": -1, "stop": 1, "count": 201}
_MAP = {"type": "uv", "u": _UV, "v": _UV}


def picture(draw: Drawer) -> Drawer:
    PICTURES[draw.__name__.replace("_", "-")] = draw
    return draw


def _steered(antenna: Json, direction: Json) -> Json:
    return antenna | {"steer": {key: direction[key] for key in ("theta_deg", "phi_deg")}}


def _beams(antenna: Json, beams: list[Json]) -> Picture:
    return cuts(
        {f"_{n}": _steered(antenna, beam["direction"]) for n, beam in enumerate(beams)}, -35
    )


@picture
def angles(_: Example) -> Picture:
    return draw_angles()


@picture
def apertures(example: Example) -> Picture:
    figure, (left, right) = panels(2)
    field, pattern = example.reply["field"], example.reply["pattern"]
    left.plot(field["position"], field["amplitude"])
    left.set(xlabel="Position, from edge to edge", ylabel="Amplitude", ylim=(0, 1.05))
    right.plot(pattern["normalized_angle"], pattern["power_db"])
    right.set(xlabel="Length in wavelengths × sin θ", ylabel="Level (dB)", ylim=(-50, 2))
    return figure


@picture
def beamformers(example: Example) -> Picture:
    return cuts({f"_{n}": beam["antenna"] for n, beam in enumerate(example.reply["beams"])}, -25)


@picture
def bench_to_table(example: Example) -> Picture:
    levels = bench.patterns_db(example.variables)
    return curves(bench.THETA_DEG, levels, "Theta (degrees)", "Level (dB)", ylim=(-40, 2))


@picture
def budgets(example: Example) -> Picture:
    scans_deg, antenna = range(0, 61, 5), example.request["antenna"]
    requests = [
        example.request | {"antenna": antenna | {"steer": {"theta_deg": scan}}}
        for scan in scans_deg
    ]
    replies = [call("/v1/budgets/antenna", request) for request in requests]
    figure, (left, right) = panels(2)
    left.plot(scans_deg, [reply["eirp_dbw"] for reply in replies])
    left.set(xlabel="Scan (degrees)", ylabel="EIRP (dBW)")
    right.plot(scans_deg, [reply["noise"]["g_over_t_db_per_k"] for reply in replies])
    right.set(xlabel="Scan (degrees)", ylabel="G/T (dB/K)")
    return figure


@picture
def conformal(example: Example) -> Picture:
    return plot("layout", example.request)


@picture
def coupling(example: Example) -> Picture:
    scans_deg = range(0, 71, 5)
    worst = {}
    for name, phi_deg in (("Scan in the x-z plane", 0), ("Scan in the y-z plane", 90)):
        directions = [{"theta_deg": scan, "phi_deg": phi_deg} for scan in scans_deg]
        reply = call("/v1/coupling/active-reflection", example.request | {"directions": directions})
        worst[name] = [point["worst_magnitude"] for point in reply["scan"]]
    return curves(scans_deg, worst, "Scan (degrees)", "Reflection at the worst port", ylim=(0, 1))


@picture
def design_rules(example: Example) -> Picture:
    return plot("pattern", {"antenna": example.reply["antenna"]}, grid=cut_grid(), floor_db=-60)


@picture
def elements(example: Example) -> Picture:
    antenna = example.request["antenna"]
    isotropic = antenna | {"element": {"type": "isotropic"}}
    alone = {"array": {"type": "linear", "count": 1}, "element": antenna["element"]}
    return cuts(
        {"Row of these elements": antenna, "Isotropic row": isotropic, "One element": alone}, -35
    )


@picture
def excitations(example: Example) -> Picture:
    def series(key: str) -> Json:
        return {kind.title(): example.reply[kind][key] for kind in ("ideal", "realized")}

    return against_channel(
        ("Amplitude", series("amplitude")), ("Phase (degrees)", series("phase_deg"))
    )


@picture
def imports(example: Example) -> Picture:
    imported = example.variables["antenna"].model_dump(mode="json", exclude_none=True)
    return plot("layout", {"antenna": imported})


@picture
def plots(example: Example) -> Picture:
    return bytes(example.reply)


@picture
def tapers(example: Example) -> Picture:
    antenna = example.request["antenna"]
    return cuts({"Taylor": antenna, "Uniform": antenna | {"taper": {"type": "uniform"}}})


@picture
def tutorial_beams(example: Example) -> Picture:
    names = example.variables
    return _beams(names["calibrated"].model_dump(mode="json"), names["table"].model_dump()["beams"])


@picture
def tutorial_calibration(example: Example) -> Picture:
    names = example.variables
    found = names["calibration"].insertion
    return against_channel(
        ("Gain error (dB)", {"The board": names["gain_db"], "Found": found.gain_db}),
        ("Phase error (degrees)", {"The board": names["phase_deg"], "Found": found.phase_deg}),
    )


@picture
def tutorial_design(example: Example) -> Picture:
    design = example.variables["design"].model_dump(mode="json")
    (worst,) = (row for row in design["requirements"] if row["name"] == "sidelobe_db")
    at_worst = _steered(design["antenna"], worst["direction"])
    return plot("pattern", {"antenna": at_worst}, grid=cut_grid(), floor_db=-50)
