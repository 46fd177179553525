"""A function for each picture, named as its file, from the example above it on its page."""

from collections.abc import Callable

import numpy as np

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
def analysis(example: Example) -> Picture:
    return plot("pattern", example.request)


@picture
def angles(_: Example) -> Picture:
    return draw_angles()


@picture
def antenna(example: Example) -> Picture:
    return plot("layout", {"antenna": example.request["antenna"]})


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
def beam_tables(example: Example) -> Picture:
    return _beams(example.request["antenna"], example.reply["beams"])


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
def calibration(example: Example) -> Picture:
    figure, (left, right) = panels(2)
    for channel, row in enumerate(example.request["power_db"]):
        left.plot(example.request["phases_deg"], row, "o:")
        error = [example.reply["insertion"][key][channel] for key in ("phase_deg", "gain_db")]
        right.plot(*error, "o", label=f"Channel {channel}")
    left.set(xlabel="Phase step (degrees)", ylabel="Power (dB)", title="Readings")
    right.set(xlabel="Phase (degrees)", ylabel="Gain (dB)", title="Errors found")
    figure.legend(loc="outside right center", frameon=False)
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
def designs(example: Example) -> Picture:
    (worst,) = (row for row in example.reply["requirements"] if row["name"] == "sidelobe_db")
    at_worst = _steered(example.reply["antenna"], worst["direction"])
    return plot("pattern", {"antenna": at_worst}, grid=_MAP, floor_db=-40)


@picture
def element_sizing(example: Example) -> Picture:
    antenna = {key: example.request[key] for key in ("length_unit", "frequency_hz")}
    antenna |= {
        "array": {"type": "linear", "count": 1},
        "element": example.reply["patch"]["element"],
    }
    levels = {}
    for name, phi_deg in (("x-z plane", 0), ("y-z plane", 90)):
        pattern = call("/v1/patterns", {"antenna": antenna, "grid": cut_grid(89, phi_deg)})
        levels[name] = np.ravel(pattern["power_db"])
    theta_deg = np.linspace(-89, 89, len(levels["x-z plane"]))
    return curves(theta_deg, levels, "Theta (degrees)", "Level (dB)", ylim=(-25, 1))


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
def feeds(example: Example) -> Picture:
    antenna, band = example.request["antenna"], example.request["frequencies_hz"]
    return cuts(
        {f"{hz / 1e9:g} GHz": antenna | {"operating_frequency_hz": hz} for hz in band}, -30, 30
    )


@picture
def hardware(example: Example) -> Picture:
    antenna = example.request["antenna"]
    return cuts({"With the phase shifters": antenna, "Ideal phases": antenna | {"hardware": {}}})


@picture
def imports(example: Example) -> Picture:
    imported = example.variables["antenna"].model_dump(mode="json", exclude_none=True)
    return plot("layout", {"antenna": imported})


@picture
def masks(example: Example) -> Picture:
    figure = cuts({"_": example.reply["antenna"]}, -75)
    (bound,) = example.request["bounds"]
    edges_deg = np.degrees(np.arcsin([bound["region"]["u_min"], bound["region"]["u_max"]]))
    figure.axes[0].fill_between(edges_deg, bound["upper_db"], 2, color="C3", alpha=0.2)
    return figure


@picture
def monopulse(example: Example) -> Picture:
    return plot("monopulse", {key: example.request[key] for key in ("sum", "difference")})


@picture
def patterns(example: Example) -> Picture:
    return plot("pattern", example.request)


@picture
def plots(example: Example) -> Picture:
    return bytes(example.reply)


@picture
def reports(example: Example) -> Picture:
    specification = example.request["specification"]
    scans_deg = np.linspace(0, specification["max_scan_deg"], 161)
    directions = [{"theta_deg": scan} for scan in scans_deg]
    levels = {}
    for entry in example.request["antennas"]:
        sweep = call("/v1/sweeps", {"antenna": entry["antenna"], "directions": directions})
        levels[entry["name"]] = [
            point["analysis"]["peak_sidelobe"]["level_db"] for point in sweep["points"]
        ]
    levels["Limit"] = [specification["sidelobe_db"]] * len(directions)
    return curves(scans_deg, levels, "Scan (degrees)", "Peak sidelobe (dB)")


@picture
def synthesis(example: Example) -> Picture:
    return cuts({"_": example.reply["antenna"]})


@picture
def tapers(example: Example) -> Picture:
    antenna = example.request["antenna"]
    return cuts({"Taylor": antenna, "Uniform": antenna | {"taper": {"type": "uniform"}}})


@picture
def tolerances(example: Example) -> Picture:
    return plot("tolerances", example.request)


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


@picture
def two_way(example: Example) -> Picture:
    return plot("two-way", example.request, grid=cut_grid(30), floor_db=-80)
