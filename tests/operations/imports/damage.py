"""Seeds and the one rule for fuzzing the imports: a usable result or a refusal, nothing else."""

import numpy as np

from beamwright.api.calls import encode
from beamwright.core.errors import InputError
from beamwright.operations.imports.antenna import import_antenna
from beamwright.operations.imports.element import import_element
from beamwright.operations.imports.layout import import_layout
from beamwright.operations.imports.network import import_network
from beamwright.operations.imports.states import import_states
from beamwright_schemas.export_import import AntennaImportOptions
from beamwright_schemas.imports import (
    ElementImportOptions,
    LayoutImportOptions,
    NetworkImportOptions,
)
from beamwright_schemas.states_import import StatesImportOptions
from tests.operations.imports import exports, writers
from tests.operations.imports.results import example


def _import_unpacked(data, options):
    """Damage to a zip seldom gets past its checksums. Here a form feed parts the files, and each
    one's first line is its path."""
    files = (file.partition(b"\n") for file in data.split(b"\f"))
    packed = exports.zipped({path.decode("latin-1"): content for path, _, content in files})
    return (import_states if isinstance(options, StatesImportOptions) else import_antenna)(
        packed, options
    )


CALLS = [
    (import_element, ElementImportOptions(block=1)),
    (
        import_element,
        ElementImportOptions(
            frequencies="all", frequency_hz=2e9, gain_scale="power", angle_unit="rad"
        ),
    ),
    (import_element, ElementImportOptions(columns="theta=1,phi=2,gain=3", boresight="x")),
    (import_network, NetworkImportOptions(block=1)),
    (import_network, NetworkImportOptions(filename="a.s3p", reference_ohm=75.0)),
    (import_layout, LayoutImportOptions(length_unit="m", angle_unit="deg")),
    (import_layout, LayoutImportOptions(keep_off_rows=True, filter="2=Süd|1", gain_scale="db")),
    (import_layout, LayoutImportOptions(length_unit="km", frame="east_north_up")),
    *(
        (import_element, ElementImportOptions(format=name, block=1))
        for name in ("hfss_ffd", "cst_ffs", "feko_ffe", "nec", "grasp_cut", "msi", "grasp_grd")
    ),
    (import_element, ElementImportOptions(symmetry="quadrant", co_polar_axis="y", block=1)),
    (import_element, ElementImportOptions(symmetry="half", incident_power_w=1.0, boresight="x")),
]
_ZIP_CALL = len(CALLS)
CALLS += [
    (import_antenna, AntennaImportOptions()),
    (_import_unpacked, AntennaImportOptions(frequencies="all")),
    (_import_unpacked, AntennaImportOptions(pattern_axes="element", incident_power_w=2.0)),
]
_STATES_CALL = len(CALLS)
CALLS += [
    (import_states, StatesImportOptions(frequency_hz=2e9)),
    (import_states, StatesImportOptions(holds="corrections", gain_scale="field", length_unit="mm")),
    (_import_unpacked, StatesImportOptions(frequency_hz=2e9)),
    (_import_unpacked, StatesImportOptions(frequency_hz=2e9, part="delay_unit")),
]


def import_or_refuse(data):
    """The first byte picks the call, and the rest is the file. True if it was imported."""
    operation, options = CALLS[data[0] % len(CALLS) if data else 0]
    try:
        encode(operation(data[1:], options))
    except InputError as error:
        assert error.location, error
        assert len(error.message) < 3000, error
        return False
    return True


_COARSE = np.array([-90.0, 0, 90])
_PATTERNS = [
    *writers.pattern_files(np.array([0.0, 90, 180]), np.array([0.0, 120, 240, 360])).values(),
    "Theta [deg],dB(GainTotal) [] - Freq='2GHz' Phi='0deg',dB(GainTotal) [] - Freq='2GHz' "
    "Phi='90deg'\n-90,1,2\n0,3,3\n90,1,2\n",
    "Theta,Phi,Abs(Left)[V/m],Phase(Left),Abs(Right)[V/m],Phase(Right)\n"
    + "".join(f"{theta},{phi},1,20,2,30\n" for theta in (0, 90) for phi in (0, 120, 240)),
    writers.grd(7, _COARSE + 90, _COARSE + 90, gigahertz=(2, 3)),
    writers.grd(1, _COARSE / 100, _COARSE / 100, basis=3),
    writers.grd(6, _COARSE, 2 * _COARSE, basis=2),
    writers.azimuth_csv(2 * _COARSE, _COARSE),
    writers.matrix_csv(theta_deg=_COARSE + 90, phi_deg=_COARSE + 90),
    "theta,phi,amplitude [V],phase_deg\n0,0,1,0\n0,90,1,0\n90,0,0.5,40\n90,90,0.25,50\n",
]
_LAYOUTS = [
    *writers.LAYOUT_FILES.values(),
    "E;N;U;nx;ny;nz;re;im;cal_gain_db;cal_phase\nm;m;cm;;;;;;;rad\n"
    '6370,5;1;0;0;0;1;1;-1;0,5;3\n6371;"1.000,5";2;0;1;1;0;1;1;2\n',
    "lat,lon,height_ft,roll_deg\n50,10,3,0\n50.001,10,4,90\n",
    "# Element X Y Z Phi Theta Gamma\n1 0 0 0 10 0 0\n2 1 0 0 90 -30 45\n",
]
SEEDS = [
    bytes([call]) + text.encode()
    for calls, texts in (
        ((0, 1), _PATTERNS),
        ((_ZIP_CALL - 2, _ZIP_CALL - 1), _PATTERNS[-1:]),
        ((3, 4), writers.NETWORK_FILES.values()),
        ((5, 6, 7), _LAYOUTS),
    )
    for call in calls
    for text in texts
]
SEEDS.append(bytes([5]) + example("layout.xlsx"))

_PAIR = exports.Model(2, step_deg=90, digits=2)
_EXPORTS = [
    _PAIR.hfss_files(),
    exports.Model(2, step_deg=90, frequencies_hz=(9e9, 11e9), digits=1).hfss_files(),
    _PAIR.hfss_files() | {"a.xml": exports.xml_list(_PAIR, [1, 2])},
    _PAIR.hfss_files() | {"a.json": exports.json_list(_PAIR, [1, 2])},
    {
        "a.csv": "port,x_mm,roll_deg,on\nport1,0,0,1\nport2,15,90,1\n",
        "a.s2p": _PAIR.touchstone(named=False, frequencies_hz=(9e9, 11e9)),
        **{f"{name}.ffe": _PAIR.ffe(n) for n, name in enumerate(_PAIR.names)},
    },
]
SEEDS += [bytes([_ZIP_CALL]) + exports.zipped(_EXPORTS[0])] + [
    bytes([_ZIP_CALL + call]) + "\f".join(map("\n".join, files.items())).encode()
    for call in (1, 2)
    for files in _EXPORTS
]

_STATES = [
    "state,f_ghz,S21 (dB),S21 (deg)\n0x0,2,-1,10\n0x1,2,-2,170\n0x0,3,-1,15\n0x1,3,-2,-105\n",
    "att_code,phase_code,re,im\n0,0,1,0\n0,1,-1,0.1\n1,0,0.5,0\n1,1,-0.5,0\n",
    "channel,0,1,2,3\nch1,0,90,180,270\nch2,5,99,185,260\n",
    "code,ch0_deg,ch0_db,ch1_deg,ch1_db\n00,0,0,9,1\n01,90,1,99,2\n10,180,0,170,1\n11,-90,1,-80,1\n",
    "code,delay_ps,loss_db\n0,100,1\n1,150,2\n",
    "element,cal_gain,cal_phase,path_mm\n0,1.1,20,3\n1,0.9,-30,4\n",
]
_TWO_PORTS = "\f".join(
    f"ch1/state_{code}.s2p\n# GHz S DB R 50\n2 -9 0 -1 {-80 * code} -9 0 -9 0\n"
    f"3 -9 0 -1 {-120 * code} -9 0 -9 0\n"
    for code in (0, 1)
)
SEEDS += [bytes([_STATES_CALL + call]) + text.encode() for call in (0, 1) for text in _STATES]
SEEDS += [bytes([_STATES_CALL + call]) + _TWO_PORTS.encode() for call in (2, 3)]
