// How to show a field, by its name. A field without a hint still gets a plain control.
// `slider` is [least, greatest, step]; a length has one only in wavelengths.
// `start` is the first value of a required field, and where the slider of an empty one rests.

const length = (label, start = 0.5, most = 1.5) => ({ label, start, slider: [0.1, most, 0.01] });
const count = (label, start, most = 64) => ({ label, start, slider: [1, most, 1] });
const angle = (label, least, most, start = 0) => ({ label: `${label} (°)`, start, slider: [least, most, 0.5] });
const exponent = (label) => ({ label, start: 1, slider: [0.1, 6, 0.1] });
const frequency = (label) => ({ label: `${label} (GHz)`, scale: 1e9 });

const HINTS = new Map(Object.entries({
  count: count("Elements", 32, 256),
  count_x: count("Columns", 16),
  count_y: count("Rows", 16),
  count_around: count("Around", 32, 128),
  count_z: count("Rings", 8),
  ring_count: count("Rings", 5, 32),
  size_x: { ...count("Tile columns", 1, 16), placeholder: "1" },
  size_y: { ...count("Tile rows", 1, 16), placeholder: "1" },
  subarray_steering: { label: "Port steering" },
  spacing: length("Spacing"),
  spacing_x: length("Spacing x"),
  spacing_y: length("Spacing y"),
  spacing_z: length("Spacing z"),
  spacing_around: length("Arc spacing"),
  radius: length("Radius", 3, 16),
  radius_x: length("Radius x", 3, 16),
  radius_y: length("Radius y", 3, 16),
  radii: { label: "Radii", start: [0.5, 1, 1.5, 2, 2.5] },
  length: length("Length"),
  width: length("Width", 0.4),
  height: length("Height", 0.25),
  thickness: { label: "Thickness" },
  arc_deg: angle("Arc", 10, 360, 360),
  half_angle_deg: angle("Half angle", 5, 90, 45),
  theta_max_deg: angle("Dome to θ", 10, 180, 180),
  power_exponent: exponent("Power cosⁿθ, n"),
  e_plane_power_exponent: exponent("E-plane n"),
  h_plane_power_exponent: exponent("H-plane n"),
  exponent: exponent("Exponent"),
  sidelobe_db: { label: "Sidelobe (dB)", start: -30, slider: [-70, -14, 0.5] },
  edge_db: { label: "Edge (dB)", start: -12, slider: [-40, 0, 0.5] },
  nbar: count("nbar", 5, 20),
  beta: { label: "Beta", start: 4, slider: [0, 12, 0.1] },
  theta_deg: angle("θ", -90, 90),
  phi_deg: angle("φ", -180, 180),
  azimuth_deg: angle("Azimuth", -90, 90),
  elevation_deg: angle("Elevation", -90, 90),
  u: { label: "u", start: 0, slider: [-1, 1, 0.01] },
  v: { label: "v", start: 0, slider: [-1, 1, 0.01] },
  range_db: { label: "Range (dB)", start: 31.5, slider: [1, 64, 0.5] },
  frequency_hz: frequency("Design"),
  operating_frequency_hz: frequency("Operating"),
  beamwidth_deg: { label: "Beamwidth (°)" },
  max_scan_deg: { label: "Scan limit (°)" },
  min_yield: { label: "Least yield (0 to 1)" },
  max_gain_loss_db: { label: "Gain to spend (dB)" },
  max_broadening: { label: "Broadening (fraction)" },
  phase_rms_deg: { label: "Phase error, rms (°)" },
  gain_rms_db: { label: "Gain error, rms (dB)" },
  position_rms: { label: "Position, rms" },
  sidelobe_limit_db: { label: "Sidelobe limit (dB)" },
}));

const UNITS = [
  ["db_per_k", "dB/K"], ["db_per_decade", "dB/decade"], ["per_deg", "1/°"], ["deg", "°"], ["db", "dB"], ["dbi", "dBi"],
  ["dbw", "dBW"], ["dbhz", "dBHz"], ["hz", "GHz"], ["ohm", "Ω"], ["m2", "m²"], ["wavelengths2", "λ²"], ["m", "m"],
  ["w", "W"], ["k", "K"], ["ns", "ns"], ["s", "s"], ["uv", "u-v"],
];
const SPELLINGS = new Map(Object.entries({
  theta: "θ", phi: "φ", psi: "ψ", eirp: "EIRP", snr: "SNR", sinr: "SINR", inr: "INR", rcs: "RCS", vswr: "VSWR",
  dft: "DFT", emf: "EMF", tr38901: "TR 38.901", msi: "MSI", ffd: "FFD", p5: "5th percentile", p50: "median", p95: "95th percentile",
}));

export function words(name) {
  const text = name.replace("g_over_t", "G/T").split("_").map((word) => SPELLINGS.get(word) ?? word).join(" ");
  return text.replace(/^[a-z](?=[a-z])/, (letter) => letter.toUpperCase());
}

/** The label that a name gives by itself, since names end in their units. Frequencies are shown in GHz, and bands in MHz. */
export function plainHint(name) {
  if (name === "bandwidth_hz") return { label: "Bandwidth (MHz)", unit: "MHz", scale: 1e6 };
  const [ending, unit] = UNITS.find(([suffix]) => name.endsWith(`_${suffix}`)) ?? [];
  if (!unit) return { label: words(name) };
  return { label: `${words(name.slice(0, -ending.length - 1))} (${unit})`, unit, scale: unit === "GHz" ? 1e9 : 1 };
}

export const hintFor = (name) => HINTS.get(name) ?? plainHint(name);

/** Models that hold a file's data, and so come from an import. */
export const IMPORTED = /^(CustomArray|TableElement|EmbeddedElement|\w+MatrixCoupling)$/;

/** Members that need one of several optional fields. */
export const STARTS = {
  sphere: { count: 200 },
  gaussian: { edge_db: -12 },
  gaussian_circular: { edge_db: -12 },
};

/** The field beside which a warning belongs, by the first pattern that its code matches. */
export const WARNING_PLACES = [
  [/^attenuator/, "antenna.hardware.attenuator.range_db"],
  [/^periodic_phase|^delay_/, "antenna.hardware.phase_shifter.bits"],
  [/^nbar|^edge_spike/, "antenna.taper.nbar"],
  [/taper|^edge_|^difference|^superdirective|^target_/, "antenna.taper"],
  [/^subarray|^tile/, "antenna.subarrays"],
  [/^grating|^second_beam/, "antenna.array"],
  [/^steered|^beam_|^sector/, "antenna.steer"],
  [/element|^polarization|^gain_|^phase_origin|^table/, "antenna.element"],
];
