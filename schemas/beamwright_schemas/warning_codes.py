"""Every warning's code and what it means. `make openapi` copies the list to docs/warnings.md.

Codes are part of the API: add to them, but never rename or reuse one. A comment opens each group.
"""

from collections.abc import Iterable
from enum import Enum, unique

from beamwright_schemas.base import Notice


@unique
class WarningCode(Enum):
    # Any route
    target_not_reached = "The realized antenna misses a level, width or other figure asked for."
    unverified = "An answer rests on a formula, because measuring was off or too costly."
    outside_validity = "A formula or a model is used beyond the range in which it holds."
    part_left_out = "The route does not take a part of the antenna into account."
    codes_replaced = "The explicit hardware codes in the request were not used."
    frequency_unit = "A frequency or a band is so low that it was probably typed in GHz or MHz."
    other_frequency = "Two parts of the request, or a file and the request, differ in frequency."

    # Layout and taper
    coincident_elements = "Driven elements share a position; a coordinate may have been left out."
    elements_crowded = "Elements stand very close together; `length_unit` may be wrong."
    not_steered = "The weights do not focus the array, or do not follow the directions given."
    nbar_out_of_range = "A taper's `nbar` is outside the range that suits its level."
    edge_spike = "The taper drives the end elements harder than the centre."
    edge_elements_off = "The taper is zero at the end elements."
    elements_outside_taper = "Elements outside a circular taper are switched off."
    low_taper_efficiency = "The taper keeps little of the uniform array's gain."
    port_taper_fixed = "The taper at the subarray ports does not follow the active sector."

    # Hardware
    attenuator_clipped = "The weights need more range than the attenuators have."
    attenuator_too_coarse = "The whole taper rounds to one attenuator state."
    delay_clipped = "The scan needs more range than the delay units have."
    delay_too_coarse = "A delay step is too long to steer with; `range` may be in picoseconds."
    phase_out_of_reach = "Measured states miss the wanted phases; they may be in radians."
    joint_selection_better = "Choosing both codes together would lower the peak sidelobe."
    ideal_gain_control_assumed = "Insertion gains are taken out although there is no attenuator."

    # Elements and coupling
    table_incomplete = "An element table has an edge, beyond which there is taken to be no field."
    element_table_frequency = "An element table is used outside the frequencies that it holds."
    band_coarse = "Element or coupling data change too much between two frequencies to interpolate."
    phase_origin_contradicted = "Embedded patterns' phase centres do not fit the stated origin."
    phase_origin_detected = "The origin of embedded patterns was judged from their phase centres."
    port_levels_lost = "Embedded patterns are each scaled to their own power, not to one drive."
    gain_exceeds_directivity = "The element data radiate more power than they are fed."
    gain_limited = "The elements' gains add up to more than the directivity, which caps them."
    polarization_unknown = "An element or an end of a link has no polarization to work with."
    polarization_cancels = "The fields of turned elements partly cancel in the beam."
    elements_edge_on = "The horizon of a driven element crosses the main beam."
    coupling_matrix_frequency = "A coupling matrix is used outside the frequencies that it holds."
    coupling_not_passive = "The coupling matrix can return more power than it is sent."
    no_power_accepted = "The ports return all of the excitation, so there is no gain."
    reflection_above_one = "A port receives more from its neighbours than it is sent."
    poor_coupling_fit = "Coupling explains the embedded patterns badly, which limits a repair."

    # The pattern
    grating_lobe = "A replica of the beam lies in visible space."
    grating_lobe_is_peak = "A replica is stronger than the steered beam, and is the `peak`."
    grating_lobe_skirt = "The skirt of a grating lobe beyond the horizon is in view."
    second_beam = "Another lobe is within 1 dB of the peak."
    source_too_near = "A space feed's source is so near the array that its figures are rough."
    spillover_not_counted = "A space feed lies before an active array's amplifiers."
    steered_behind = "The beam is steered to where the elements radiate nothing."
    steered_across_line = "A line is steered across its axis, which does not move its beam."
    superdirective = "The weights nearly cancel, so small errors will spoil the pattern."
    difference_not_found = "A difference taper gives no pair of lobes at the peak."
    peak_outside_main_beam = "The peak lies outside `main_beam`, and counts as a sidelobe."
    peak_not_searched = "The aperture is too large to search; levels refer to the steered lobe."
    cuts_narrowed = "The principal cuts cover a narrow range, in order to resolve the lobes."
    beam_split = "A continuous aperture's maximum lies off its axis."

    # Design rules, designs and studies
    beamwidth_differs = "The Taylor array's beamwidth is not the one asked for."
    nbar_range_empty = "No `nbar` lies within the usual bounds at this level."
    dense_spacing = "The spacing is so small that it is hard to build and couples strongly."
    periodic_phase_errors = "Rounding errors are periodic, though the mean figures assume not."
    search_shortened = "A long beam table takes the quick code search, to fit the limit on work."
    channel_left_on = "The model has a channel off, but the wiring has no words that switch it off."
    beam_narrower_than_asked = "Other requirements set the design's size, not its beamwidth."
    other_parts_would_serve = "Other rounding, stock parts or delays would meet the specification."
    no_errors = "Nothing is random, so every trial is the nominal antenna."
    all_elements_failed = "No element works in some trials."

    # Synthesis
    not_converged = "The iteration stopped short of its levels; the result is its best."
    optimum_not_proven = "A convex mask ends more than 0.3 dB above its proven lower bound."
    ill_conditioned = "The weights are very sensitive to rounding or to errors in the data."
    no_improvement = "Behind this hardware the new weights are worse than those that were sent."
    quantization_limited = "Rounding to the hardware's codes raises the sidelobes."
    main_beam_degraded = "The new weights cost much gain in the beam's direction."
    main_beam_too_narrow = "`main_beam` is probably narrower than any beam of this aperture."
    polarization_changed = "The new weights change the polarization of the beam."
    elements_switched_on = "The method drives elements that were switched off."
    null_filled = "The hardware makes a null shallower than it was designed."
    too_few_channels = "There are more interferers than degrees of freedom."
    uncontrolled_sidelobe = "A lobe that the method does not set is higher than those that it does."
    sector_not_covered = "A shaped beam or a fan holds its level over only a part of the sector."
    phase_shifters_assumed = "A feed's line does not point the beam at `steer` by itself."
    sector_too_narrow = "The sector is narrower than the array's own beam."
    element_too_weak = "The element falls too far within a shaped beam to be made up for."
    density_saturated = "The density taper cannot hold so many elements, and is flattened."
    rounding_kept = "No codes were found that beat plain rounding and hold the beam."
    not_a_single_beam = "The code search was skipped, as the weights make more than one beam."
    modes_aliased = "A ring has too few elements for its phase modes."
    weak_mode = "A phase mode radiates so little that the weights are sensitive."

    # Beamformers and budgets
    invisible_beam = "Some beams lie outside visible space, and radiate little."
    beams_not_orthogonal = "The beams overlap, so a passive network loses power."
    large_path_error = "A lens has large phase errors in some beams."
    beams_misaligned = "The transmit and receive beams miss each other."
    near_field = "The range lies within an antenna's far-field distance."
    radiates_both_sides = "Isotropic elements send half of the power behind the array."
    attenuator_loss_not_counted = "The power or the noise leaves out the attenuators' loss."
    mismatch_already_counted = "The antenna holds its mismatch, so a stated one is not used."

    # Monopulse and pulses
    axis_off_beam = "The axis, along which the figures are taken, lies outside the beam."
    null_off_axis = "The monopulse ratio is zero far from the axis, or nowhere."
    null_lost = "Some trials have no monopulse null, and are left out of the spread."

    # Calibration
    calibration_uncertain = "The measurements leave a channel's error uncertain by over 5 %."
    calibration_ambiguous = "Power readings fit two solutions: a channel may be strong or weak."
    calibration_misfit = "The measurements fit no setting of the antenna as it was described."
    calibration_ill_conditioned = "The probe's positions hide a part of the channels' errors."
    calibrated_off_design = "The errors were measured away from the design frequency."
    channels_failed = "Calibration found dead channels, and switched them off."
    channels_unmeasured = "The measurements say nothing of some channels."

    # Imports
    encoding_assumed = "The file is not Unicode, and its names were read as cp1252."
    no_header = "The table has no header, so its columns were taken by their order."
    sheets_skipped = "The workbook holds numbers on several sheets, and the first was read."
    lines_skipped = "Comments stand among the rows."
    column_unused = "A column was not read."
    unit_assumed = "The file names no unit, so the format's default was taken."
    unit_conflict = "The file's text speaks of another unit than the one used."
    unit_converted = "The positions were converted from the file's own unit."
    earth_centred = "The coordinates are Earth-centred, so +z is not the zenith."
    rows_off = "Rows that are marked off were left out."
    groups_merged = "Group names that differ only in spelling were joined."
    calibration_sign_assumed = "A calibration column was read as errors, and may hold corrections."
    states_assumed = "A table of states was read with an assumed numbering, sign or part."
    angles_assumed = "The file does not define its angles, and they may be meant otherwise."
    frequency_unread = "The file's frequency is not one number."
    approximate_pattern = "The samples are too sparse to settle the pattern between them."
    front_half_only = "The pattern ends at theta 90°, as over a ground plane."
    partial_sphere = "The pattern covers a part of the sphere, with no field elsewhere."
    rotational_symmetry = "The pattern has one phi, and is taken to be the same at every phi."
    gap_bridged = "A gap in phi was interpolated; the file may be cut off."
    inconsistent_samples = "The samples do not seem to lie where their angles say."
    normalized_pattern = "The levels are relative to their peak, so the pattern gives no gain."
    level_mismatch = "The file's peak gain does not fit the directivity of its shape."
    volts_taken_as_gain = "Volts were labelled as a gain, without the power that they refer to."
    power_mismatch = "The fields carry another power than the header states."
    polarization_dropped = "The axes of the phase data are unclear, so only the power was kept."
    local_frame = "The file's own frame was taken as the element's."
    ports_assumed = "An export's ports were matched by their numbers or order, not by whole names."
    file_unused = "A file of an export holds data, but belongs to no port."
    incident_power_assumed = "The files do not state the power at their ports, so 1 W was taken."
    port_levels_assumed = "The files do not settle the levels or the phases between the ports."
    pattern_axes_assumed = "The list turns elements, and the patterns were taken as turned already."
    not_passive = "The network returns more power than it is sent."
    renormalized = "The matrix was renormalized from the port impedances in the file's comments."
    port_impedances_from_comments = "The generators have the impedances in the file's comments."

    def notice(self, message: str) -> Notice:
        return Notice(code=self.name, message=message)


def prefixed(prefix: str, notices: Iterable[Notice]) -> list[Notice]:
    """The same warnings, with words that say what they are about."""
    return [Notice(code=notice.code, message=prefix + notice.message) for notice in notices]
