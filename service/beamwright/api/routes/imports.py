"""Imports of pattern, network, layout and state files, and of whole exports."""

from math import cos, radians, sin

import beamwright
from beamwright.api.subject import Subject
from beamwright.formats.archive import as_text, write_archive

_GAINS = "theta_deg,phi_deg,gain_dbi\n" + "".join(
    f"{theta},{phi},{gain}\n"
    for theta, gain in ((0, 7.8), (30, 6.5), (60, 1.8), (90, -30))
    for phi in range(0, 360, 30)
)
_TWO_PORT = "# GHz S RI R 50\n10 0.1 0 0.2 0 0.2 0 0.1 0\n"
_LAYOUT = "x_mm,y_mm,amplitude\n-15,0,0.5\n0,0,1\n15,0,0.5\n"
_LAYOUT_OPTIONS = {"filename": "line.csv", "frequency_hz": 1e10}
_STATES = "code,phase_deg,gain_db\n0,12,-3.1\n1,99,-3.4\n2,-166,-3.2\n3,-80,-3.6\n"
# A short dipole along x that radiates 0.95 W.
_FFD = "0 180 7\n0 330 12\nFrequencies 1\nFrequency 1e10\n" + "".join(
    f"{9.24 * cos(theta) * cos(phi):z.1f} 0 {-9.24 * sin(phi):z.1f} 0\n"
    for theta in map(radians, range(0, 181, 30))
    for phi in map(radians, range(0, 360, 30))
)
_EXPORT = {
    "elements.txt": "Source Name  File Name  X  Y  Z\nA:1  a  0  0  0\nB:1  b  0  0.015  0\n",
    "a.ffd": _FFD,
    "b.ffd": _FFD,
    "pair.s2p": "! Port[1] = A:1\n! Port[2] = B:1\n" + _TWO_PORT,
}
_ZIP = as_text(write_archive((name, text.encode()) for name, text in _EXPORT.items()))

subject = Subject("/v1/imports", "Files")
__getattr__ = subject.lazy_router
subject.add("/element", beamwright.import_element, _GAINS, example_query={"filename": "patch.csv"})
subject.add(
    "/network", beamwright.import_network, _TWO_PORT, example_query={"filename": "pair.s2p"}
)
subject.add("/layout", beamwright.import_layout, _LAYOUT, example_query=_LAYOUT_OPTIONS)
subject.add("/states", beamwright.import_states, _STATES, example_query={"filename": "shifter.csv"})
subject.add("/antenna", beamwright.import_antenna, _ZIP, example_query={"incident_power_w": 1.0})
