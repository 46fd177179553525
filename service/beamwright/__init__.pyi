# The public names. `__init__.py` reads this file, and needs its imports to be relative.

from .core.errors import InputError, TooLargeError
from .operations.analysis.figures import analyse
from .operations.apertures.figures import analyse_aperture
from .operations.beamformers.beam_sets import analyse_beam_set
from .operations.beamformers.butler import design_butler_matrix
from .operations.beamformers.rotman import design_rotman_lens
from .operations.budgets.antenna import compute_antenna_budget
from .operations.budgets.paths import compute_link_budget, compute_radar_budget
from .operations.conformal.phase_modes import synthesize_phase_modes
from .operations.conformal.rules import design_conformal
from .operations.coupling.compensation import compensate_coupling
from .operations.coupling.infinite import compute_scan_impedance, find_blind_angles
from .operations.coupling.reflection import compute_active_reflection
from .operations.design_rules.attenuator import design_attenuator
from .operations.design_rules.bandwidth import design_bandwidth
from .operations.design_rules.errors import design_errors
from .operations.design_rules.lattice import design_lattice
from .operations.design_rules.phase_shifter import design_phase_shifter
from .operations.design_rules.subarrays.rule import design_subarrays
from .operations.design_rules.taylor import design_taylor
from .operations.design_rules.transmit import compare_transmit_strategies
from .operations.designs.design import design_array
from .operations.excitations.channels import compute_excitations, compute_excitations_csv
from .operations.imports.element import import_element
from .operations.imports.layout import import_layout
from .operations.imports.network import import_network
from .operations.patterns.exports import compute_pattern_ffd, compute_pattern_msi
from .operations.patterns.samples import compute_pattern, compute_pattern_csv, compute_pattern_npz
from .operations.plots.arrays import (
    plot_grating_lobes_png,
    plot_grating_lobes_svg,
    plot_layout_png,
    plot_layout_svg,
)
from .operations.plots.patterns import (
    plot_pattern_png,
    plot_pattern_svg,
    plot_two_way_png,
    plot_two_way_svg,
)
from .operations.plots.studies import (
    plot_sweep_png,
    plot_sweep_svg,
    plot_tolerances_png,
    plot_tolerances_svg,
)
from .operations.studies.beam_tables import compute_beam_table, compute_beam_table_csv
from .operations.studies.sweeps import sweep_antenna
from .operations.studies.tolerances import simulate_tolerances
from .operations.synthesis.classical.convolution import synthesize_convolution
from .operations.synthesis.classical.feeds import synthesize_leaky_wave, synthesize_series_feed
from .operations.synthesis.classical.roots import (
    synthesize_elliott,
    synthesize_orchard,
    synthesize_schelkunoff,
)
from .operations.synthesis.classical.shaped import synthesize_fourier, synthesize_woodward_lawson
from .operations.synthesis.codes.search import synthesize_codes
from .operations.synthesis.masks.mask import synthesize_mask
from .operations.synthesis.thinning.thinning import synthesize_thinning
from .operations.synthesis.weights.adaptive import synthesize_adaptive
from .operations.synthesis.weights.directivity import synthesize_max_directivity
from .operations.synthesis.weights.failures import correct_failures
from .operations.synthesis.weights.nulls import synthesize_nulls
from .operations.two_way.figures import analyse_two_way

__version__: str

__all__ = [
    "InputError",
    "TooLargeError",
    "analyse",
    "analyse_aperture",
    "analyse_beam_set",
    "analyse_two_way",
    "compare_transmit_strategies",
    "compensate_coupling",
    "compute_active_reflection",
    "compute_antenna_budget",
    "compute_beam_table",
    "compute_beam_table_csv",
    "compute_excitations",
    "compute_excitations_csv",
    "compute_link_budget",
    "compute_pattern",
    "compute_pattern_csv",
    "compute_pattern_ffd",
    "compute_pattern_msi",
    "compute_pattern_npz",
    "compute_radar_budget",
    "compute_scan_impedance",
    "correct_failures",
    "design_array",
    "design_attenuator",
    "design_bandwidth",
    "design_butler_matrix",
    "design_conformal",
    "design_errors",
    "design_lattice",
    "design_phase_shifter",
    "design_rotman_lens",
    "design_subarrays",
    "design_taylor",
    "find_blind_angles",
    "import_element",
    "import_layout",
    "import_network",
    "plot_grating_lobes_png",
    "plot_grating_lobes_svg",
    "plot_layout_png",
    "plot_layout_svg",
    "plot_pattern_png",
    "plot_pattern_svg",
    "plot_sweep_png",
    "plot_sweep_svg",
    "plot_tolerances_png",
    "plot_tolerances_svg",
    "plot_two_way_png",
    "plot_two_way_svg",
    "simulate_tolerances",
    "sweep_antenna",
    "synthesize_adaptive",
    "synthesize_codes",
    "synthesize_convolution",
    "synthesize_elliott",
    "synthesize_fourier",
    "synthesize_leaky_wave",
    "synthesize_mask",
    "synthesize_max_directivity",
    "synthesize_nulls",
    "synthesize_orchard",
    "synthesize_phase_modes",
    "synthesize_schelkunoff",
    "synthesize_series_feed",
    "synthesize_thinning",
    "synthesize_woodward_lawson",
]
