// The kinds of file that can be imported: how each is recognised, and what it does to the antenna.

import { Problem } from "./api.js";
import { withoutNulls } from "./state.js";
import { inUnit, unitOf } from "./units.js";

const SNIFFED_BYTES = 65_536;
const PARTS = ["phase_shifter", "attenuator", "delay_unit", "insertion", "joint_states"];
const inUse = ({ frequency_hz, operating_frequency_hz }) => ({ frequency_hz: operating_frequency_hz ?? frequency_hz });

/** `query(antenna)` gives the options to start with, and `apply(antenna, reply)` the new antenna and a summary. */
export const KINDS = {
  layout: {
    name: "Layout", part: "array", title: "A table of positions, as CSV, text or a workbook",
    query: ({ frequency_hz }) => ({ frequency_hz }), apply: withLayout,
  },
  element: {
    name: "Element pattern", part: "element", title: "A pattern from HFSS, CST, FEKO, NEC, GRASP, MSI or a table",
    query: inUse,
    apply: (antenna, { element, detected }) => [{ ...antenna, element }, `${detected.format}, ${detected.theta_deg.count} × ${detected.phi_deg.count} directions`],
  },
  states: {
    name: "Measured states", part: "hardware", title: "A table of measured states or channel errors, or a zip of Touchstone files",
    query: ({ frequency_hz, length_unit }) => ({ frequency_hz, length_unit }), apply: withStates,
  },
  network: {
    name: "Coupling (Touchstone)", part: "array",
    query: inUse, apply: (antenna, { coupling }) => [{ ...antenna, coupling }, "its coupling"],
  },
  antenna: {
    name: "Solver's zip", part: "array",
    query: () => ({}), apply: (_, { antenna }) => [antenna, `${antenna.array.x.length} elements with their own patterns`],
  },
};

function converted(antenna, unit) {
  const result = inUnit(antenna, unit);
  if (result) return result;
  const message = `the file's lengths and the antenna's are in different units; give frequency_hz, so that they can be converted`;
  throw new Problem({ detail: message, errors: [{ location: "frequency_hz", message }] });
}

function withLayout(before, { array, length_unit, frequency_hz, orientation, weights, subarrays, hardware, detected }) {
  const kept = { ...before, array: null, subarrays: null, coupling: null, taper: null, hardware: { ...before.hardware, insertion: null } };
  const antenna = converted(withoutNulls({ ...kept, frequency_hz: frequency_hz ?? before.frequency_hz }), length_unit);
  Object.assign(antenna, { array, weights, subarrays });
  if (orientation) antenna.orientation = orientation;
  else delete antenna.orientation?.roll_deg;
  antenna.hardware.insertion = hardware?.insertion;
  // The file's phases may steer the beam already.
  if (weights?.phase_deg) delete antenna.steer;
  return [antenna, `${detected.element_count} elements${weights ? " with their weights" : ""}; the taper is now uniform`];
}

function withStates(antenna, { hardware, length_unit, detected }) {
  const parts = Object.fromEntries(PARTS.filter((name) => hardware[name]).map((name) => [name, hardware[name]]));
  const piece = { hardware: parts, length_unit: length_unit ?? unitOf(antenna), frequency_hz: antenna.frequency_hz };
  // One part that sets both gain and phase stands in place of the two.
  const displaced = parts.joint_states ? { phase_shifter: null, attenuator: null } : (parts.phase_shifter || parts.attenuator) && { joint_states: null };
  const count = detected.state_count ? `${detected.state_count} states` : `${detected.channel_count} channels`;
  return [
    { ...antenna, hardware: { ...antenna.hardware, ...displaced, ...converted(piece, unitOf(antenna)).hardware } },
    `${detected.part.replaceAll("_", " ")}, ${count}`,
  ];
}

/** A first guess from the name and the headings. The options let the user say otherwise. */
export async function kindOf(file) {
  const extension = file.name.split(".").pop().toLowerCase();
  if (extension === "zip") {
    // A zip's directory is at its end, and a solver's export has one Touchstone file at most.
    const entries = (await file.slice(-SNIFFED_BYTES).text()).split("PK\x01\x02").slice(1);
    return entries.filter((entry) => /\.s2p/i.test(entry) && !entry.includes("__MACOSX")).length > 1 ? "states" : "antenna";
  }
  if (/^([syz]\d+p|ts)$/.test(extension)) return "network";
  if (/^(ff[des]|msi|pln|cut|grd|out|nec)$/.test(extension)) return "element";
  const headings = (await file.slice(0, SNIFFED_BYTES).text()).toLowerCase().split(/[^a-z]+/);
  const has = (...names) => names.some((name) => headings.includes(name));
  if (extension === "xlsx" || (has("x", "latitude", "east") && !has("theta"))) return "layout";
  if (has("theta", "azimuth")) return "element";
  return has("code", "state", "word", "channel", "ch", "phase", "delay", "attenuation") ? "states" : "layout";
}
