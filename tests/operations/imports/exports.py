"""Solver exports of an array whose fields and network are known in closed form.

Each element alone is x-polarized (Ludwig 3) with a field of cos²θ in front: 10 dBi. A port has a
level and a feed phase of its own.
"""

import io
import json
import zipfile
from dataclasses import dataclass

import numpy as np

LIGHT_M_S = 299_792_458.0
GAIN_PER_SQUARE_VOLT = 2 * np.pi / 376.730313412


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path, content in files.items() if isinstance(files, dict) else files:
            archive.writestr(zipfile.ZipInfo(path), content, method, compresslevel=1)
    return buffer.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {path: archive.read(path).decode() for path in archive.namelist()}


def unit_vectors(theta, phi):
    u, v = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
    return np.stack(np.broadcast_arrays(u, v, np.cos(theta)), axis=-1)


def lines(rows, digits=15):
    return (" ".join([f"%.{digits}e"] * rows.shape[1]) + "\n") * len(rows) % tuple(rows.ravel())


@dataclass
class Model:
    count_x: int
    count_y: int = 1
    step_deg: float = 15
    frequencies_hz: tuple = (10e9,)
    digits: int = 15

    def __post_init__(self):
        self.count = self.count_x * self.count_y
        n = np.arange(self.count)
        self.positions_m = 0.015 * np.stack([n % self.count_x, n // self.count_x, 0 * n], axis=-1)
        self.feeds = (0.6 + 0.1 * np.cos(2.0 * n)) * np.exp(0.3j * np.sin(3.0 * n))
        self.reflections = 0.1 + 0.3 * n / self.count
        self.names = [f"port{k + 1}" for k in n]
        self.theta_deg = np.arange(0, 180.1, self.step_deg)
        self.phi_deg = np.arange(0, 360.1, self.step_deg)

    def volts(self, port, frequency_hz, about_array=False):
        """Rows of Re and Im of r·Eθ and r·Eφ for 1 W incident, with phi running fastest."""
        theta, phi = np.radians(self.theta_deg)[:, None], np.radians(self.phi_deg)
        size = np.sqrt(10 / GAIN_PER_SQUARE_VOLT) * np.maximum(np.cos(theta), 0) ** 2
        path_m = unit_vectors(theta, phi) @ self.positions_m[port] * about_array
        size = size * self.feeds[port] * np.exp(2j * np.pi * frequency_hz / LIGHT_M_S * path_m)
        return np.stack([size * np.cos(phi), -size * np.sin(phi)], -1).view(float).reshape(-1, 4)

    def ffd(self, port, scale=1.0, about_array=False):
        head = f"0 180 {len(self.theta_deg)}\n0 360 {len(self.phi_deg)}\n"
        return f"{head}Frequencies {len(self.frequencies_hz)}\n" + "".join(
            f"Frequency {hz:e}\n" + lines(scale * self.volts(port, hz, about_array), self.digits)
            for hz in self.frequencies_hz
        )

    def ffe(self, port):
        """About the model's origin. The gain refers to the run's own power, so it is 10 dBi."""
        volts = self.volts(port, self.frequencies_hz[0], about_array=True)
        gain = GAIN_PER_SQUARE_VOLT * (volts**2).sum(axis=1) / abs(self.feeds[port]) ** 2
        angles = np.stack(np.meshgrid(self.theta_deg, self.phi_deg, indexing="ij"), -1)
        return (
            f"##File Type: Far field\n#Frequency: {self.frequencies_hz[0]:e}\n"
            f"#No. of Theta Samples: {len(self.theta_deg)}\n"
            f"#No. of Phi Samples: {len(self.phi_deg)}\n#Result Type: Gain\n"
            '#"Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)" "Gain(Total)"\n'
        ) + lines(np.c_[angles.reshape(-1, 2), volts, 10 * np.log10(gain + 1e-30)], self.digits)

    def touchstone(self, order=None, named=True, frequencies_hz=None):
        """Uncoupled ports, each with a reflection of its own that grows with frequency."""
        order = range(self.count) if order is None else order
        text = "# Hz S RI R 50\n"
        text += "".join(f"! Port[{n + 1}] = {self.names[k]}\n" * named for n, k in enumerate(order))
        for hz in frequencies_hz or self.frequencies_hz:
            matrix = np.diag(self.reflections[list(order)] * hz / 10e9 + 0j).view(float)
            text += f"{hz:e} " + lines(matrix, 6)
        return text

    def hfss_list(self):
        return "Source Name File Name    X    Y    Z\n" + "".join(
            f"{name} element_{n + 1} {x:e} {y:e} {z:e}\n"
            for n, (name, (x, y, z)) in enumerate(zip(self.names, self.positions_m, strict=True))
        )

    def layout(self, order=None):
        return "port,x_mm,y_mm\n" + "".join(
            "{},{:g},{:g}\n".format(self.names[n], *1e3 * self.positions_m[n])
            for n in (range(self.count) if order is None else order)
        )

    def hfss_files(self):
        patterns = {f"element_{n + 1}.ffd": self.ffd(n) for n in range(self.count)}
        return {"element.txt": self.hfss_list(), f"a.s{self.count}p": self.touchstone(), **patterns}

    def figures(self, steer_deg, frequency_hz=10e9):
        """Directivity, realized gain and the peak's theta, steered in the x-z plane at 10 GHz."""
        turns = self.positions_m[:, 0] * 10e9 / LIGHT_M_S * np.sin(np.radians(steer_deg))
        weights = self.feeds * np.exp(-2j * np.pi * turns)

        def gain(theta, phi):
            path = unit_vectors(theta, phi) @ self.positions_m.T * frequency_hz / LIGHT_M_S
            field = np.exp(2j * np.pi * path) @ weights
            return 10 * np.cos(theta) ** 4 * np.abs(field) ** 2 / self.count

        cosines, shares = np.polynomial.legendre.leggauss(48)
        phi = np.linspace(0, 2 * np.pi, 96, endpoint=False)
        mean = shares @ gain(np.arccos((cosines[:, None] + 1) / 2), phi).mean(axis=1) / 4
        centre, width = np.radians([steer_deg, 0.0]), 0.2
        for _ in range(6):
            theta, phi = (angle + width * np.linspace(-1, 1, 21) for angle in centre)
            near = gain(theta[:, None], phi)
            row, column = np.unravel_index(near.argmax(), near.shape)
            centre, width = (theta[row], phi[column]), width / 5
        return {
            "directivity_dbi": 10 * np.log10(near.max() / mean),
            "realized_gain_dbi": 10 * np.log10(near.max()),
            "theta_deg": np.degrees(centre[0]),
        }


def xml_list(model, watts):
    sources = "".join(
        f'<Source name="{model.names[n]}"><Filename> element_{n + 1}.ffd </Filename>'
        f"<ReferenceLocation>{x},{y},{z}</ReferenceLocation><PowerInfo><Power Freq='10GHz'>"
        f"<IncidentPower>{watts[n]}</IncidentPower></Power></PowerInfo></Source>\n"
        for n, (x, y, z) in enumerate(model.positions_m)
    )
    return f"<?xml version='1.0'?>\n<Antenna><ElementPatterns>{sources}</ElementPatterns></Antenna>"


def json_list(model, watts):
    entries = {
        name: {
            "file_name": f"element_{n + 1}.ffd",
            "location": list(map(str, model.positions_m[n])),
            "incident_power": {"10000000000.0": watts[n]},
        }
        for n, name in enumerate(model.names)
    }
    return json.dumps({"variation": "Nominal", "element_pattern": entries}, indent=2)
