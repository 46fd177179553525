"""Small files and tables that stand for much work must declare it before they do it."""

import numpy as np
import pytest

from beamwright import import_element
from beamwright.antenna.build import build_antenna
from beamwright.core.errors import InputError
from beamwright.core.work import Limits, Supervisor, supervised
from beamwright_schemas import Antenna, ElementImportOptions

SHORT = Supervisor(Limits(max_work_s=0.2))


def refused_as_long():
    return pytest.raises(InputError, match="s of work")


def test_one_finely_sampled_cut_becomes_a_whole_sphere_of_knots():
    rows = "".join(f"{theta_deg},0\n" for theta_deg in np.linspace(0, 180, 10_000))
    with supervised(SHORT), refused_as_long():
        import_element(f"theta_deg,gain_dbi\n{rows}".encode(), ElementImportOptions())


@pytest.mark.parametrize(
    "antenna",
    [
        {
            "array": {"type": "rectangular", "count_x": 200, "count_y": 200},
            "taper": {"type": "taylor_circular", "sidelobe_db": -60, "nbar": 400},
        },
        {
            "array": {"type": "linear", "count": 300},
            "element": {
                "type": "embedded",
                "patterns": [
                    {"type": "table", "theta_deg": [0, 180], "phi_deg": [0], "power_db": [[0], [0]]}
                ]
                * 300,
            },
        },
    ],
    ids=["bessel series", "many tables"],
)
def test_a_long_build_is_declared(antenna):
    with supervised(SHORT), refused_as_long():
        build_antenna(Antenna.model_validate(antenna))
