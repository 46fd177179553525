// The long jobs: what each asks for, and what it does with the answer.

import { drawHistogram } from "./charts.js";
import { element, fixed, table } from "./dom.js";
import { words } from "./hints.js";
import { replaceUndoably } from "./link.js";
import { scanCut, showEnvelope } from "./live.js";
import { model } from "./schema.js";
import { state, withoutNulls } from "./state.js";
import { toolsScaled } from "./catalogue.js";
import { withLengthsScaled } from "./units.js";

const REQUIREMENTS = {
  beamwidth_deg: "Beamwidth (°)",
  squint_beamwidths: "Squint (widths)",
  grating_lobe_clearance_uv: "Lobe clearance",
  sidelobe_db: "Sidelobe (dB)",
  pointing_error_beamwidths: "Pointing (widths)",
};
const verdict = (good, text) => element("p", { class: `verdict ${good ? "met" : "missed"}` }, text);
const takeAntenna = (result) => replaceUndoably({ antenna: withoutNulls(result.antenna) });
const percent = (share) => fixed(100 * share, 1, "%");

const unsteered = (antenna) => JSON.stringify({ ...antenna, steer: undefined });
let designed = null;

/** What the antenna was designed to, unless it has changed since in more than its steering. */
export const specification = () => (designed?.antenna === unsteered(state.antenna) ? designed.request : undefined);

const design = {
  name: "design",
  about: "Finds a small array and the fewest bits that meet a specification over the whole scan. It replaces the antenna but keeps its design frequency; Back undoes that.",
  action: "Design array",
  route: "v1/designs",
  model: "DesignRequest",
  fields: ["shape", "beamwidth_deg", "sidelobe_db", "max_scan_deg", "element", "errors.phase_rms_deg", "errors.gain_rms_db", "min_yield"],
  coversEveryScan: true,
  request: () => ({ ...state.design, frequency_hz: state.antenna.frequency_hz, length_unit: state.antenna.length_unit }),
  apply(result, request) {
    designed = { request, antenna: unsteered(withoutNulls(result.antenna)) };
    return takeAntenna(result);
  },
  show(result, place, { max_scan_deg }) {
    const requirements = result.requirements.map(({ name, required, measured, met }) => [
      REQUIREMENTS[name] ?? words(name),
      fixed(required),
      element("span", { class: met ? "met" : "missed" }, fixed(measured), met ? " ✓" : " ✗"),
    ]);
    place.append(
      verdict(result.met, `The specification is ${result.met ? "met" : "not met"} for scans up to ${max_scan_deg}°`),
      table([
        ["Elements", result.element_count],
        ["Phase bits", result.phase_bits],
        ["Attenuator bits", result.attenuator_bits],
      ]),
      table(requirements, ["Worst case", "Limit", "Measured"]),
    );
  },
};

const codes = {
  name: "codes",
  about: "Searches for hardware codes with lower sidelobes than rounding gives. They hold for this beam, so any change to the antenna drops them.",
  action: "Search codes",
  route: "v1/synthesis/codes",
  model: "CodeSearchRequest",
  fields: ["max_gain_loss_db", "max_broadening", "effort", "seed"],
  request: () => ({ ...state.codes, antenna: state.antenna }),
  apply: takeAntenna,
  show({ analysis, rounded, improvement_db, changed_count }, place) {
    const both = (name, figure, digits = 2) => [name, fixed(figure(rounded), digits), fixed(figure(analysis), digits)];
    const rows = [
      both("Sidelobe (dB)", (a) => a.peak_sidelobe?.level_db),
      both("Directivity (dBi)", (a) => a.directivity_dbi),
      both("Beamwidth (°)", (a) => a.beamwidth.scan_plane_deg, 3),
      both("Pointing (°)", (a) => a.pointing_error_deg, 3),
    ];
    place.append(
      verdict(improvement_db > 0, `${fixed(improvement_db, 2, " dB")} lower; ${changed_count} channels changed`),
      table(rows, ["Codes", "Rounded", "Searched"]),
    );
  },
};

const tolerances = {
  name: "tolerances",
  about: "Builds copies of this antenna with random errors, and draws their spread on the scan-plane cut.",
  action: "Run study",
  route: "v1/tolerances",
  model: "ToleranceRequest",
  fields: ["errors.phase_rms_deg", "errors.gain_rms_db", "errors.failure_probability", "errors.position_rms", "sidelobe_limit_db", "trials", "seed"],
  request: () => ({ ...state.tolerances, antenna: state.antenna, include_trials: true, envelope: scanCut() }),
  apply: (result) => result.envelope && showEnvelope(result.envelope),
  show(result, place, request) {
    const spread = (name, figure, digits = 2) => [name, ...["p5", "p50", "p95"].map((p) => fixed(figure?.[p], digits))];
    const share = result.sidelobe_yield;
    const rows = [
      spread("Sidelobe (dB)", result.peak_sidelobe_db),
      spread("Gain loss (dB)", result.gain_loss_db),
      spread("Pointing (°)", result.pointing_error_deg, 3),
    ];
    if (share) {
      const interval = `95% interval ${percent(share.low)} to ${percent(share.high)}`;
      place.append(element("p", { class: "verdict" }, `Yield ${percent(share.estimate)}`), element("p", { class: "about" }, interval));
    }
    place.append(table(rows, ["Percentile", "5th", "50th", "95th"]));
    if (!result.peak_sidelobe_db) return;
    place.append(element("div", { id: "histogram", role: "group", "aria-label": "Histogram of the peak sidelobe" }));
    drawHistogram(result.trial_figures.peak_sidelobe_db, share ? -Math.abs(request.sidelobe_limit_db) : undefined);
  },
};

export const TASKS = [design, codes, tolerances];

/** The parts of the state that hold forms, with their lengths in another unit. */
export function formsScaled(factor) {
  const forms = TASKS.map((task) => [task.name, withLengthsScaled(model(task.model), state[task.name], factor)]);
  return { ...Object.fromEntries(forms), tools: toolsScaled(factor) };
}
