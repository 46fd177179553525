// The panel that edits the antenna.

import { byId, element, refill } from "./dom.js";
import { choice, fieldRows, fold, formRows, memberRows, removeButton, row } from "./fields.js";
import { words } from "./hints.js";
import { importButton } from "./imports.js";
import { addNote, clearNotes } from "./notes.js";
import { model, schemaAt } from "./schema.js";
import { change, get, isObject, replace, state } from "./state.js";
import { formsScaled } from "./tasks.js";
import { PAIRS, inPair, inUnit, lengthFactor, pairOf, unitOf, unitVector } from "./units.js";

const PER_ELEMENT = ["weights", "subarrays", "coupling", "hardware.insertion"];
const EDITED = ["array", "element", "taper", "steer", "hardware", "subarrays", "length_unit", "frequency_hz", "operating_frequency_hz"];
const BITS = { slider: [0, 10, 1], resting: 0, empty: "ideal" };

let shownAs = null;

const rows = (path, options) => fieldRows(`antenna.${path}`, schemaAt("Antenna", path), options);
const reshape = (values) => change(values, { reshaped: true });

function section(path, heading, action, ...content) {
  const bar = element("div", { class: "bar" }, element("h2", {}, heading), action);
  return element("section", { "data-path": `antenna.${path}`, "aria-label": heading }, bar, ...content);
}

function foldedSection(path, heading, isOpen, content) {
  const details = fold(`antenna.${path}`, element("h2", {}, heading), isOpen, content);
  return element("section", { "data-path": `antenna.${path}`, "aria-label": heading }, details);
}

export function drawAntennaForm() {
  refill(byId("antenna"), [
    section("array", "Array", importButton("layout"), rows("array", { label: "Type", commit: setArray })),
    section("element", "Element", importButton("element"), rows("element", { label: "Type" })),
    section("taper", "Taper", null, rows("taper", { label: "Type" })),
    steering(),
    section("hardware", "Hardware", importButton("states"), hardwareRows()),
    section(
      "units",
      "Frequency",
      null,
      rows("frequency_hz"),
      rows("operating_frequency_hz"),
      rows("length_unit", { commit: setLengthUnit }),
    ),
    foldedSection("subarrays", "Subarrays", get("antenna.subarrays") !== undefined, subarrayRows),
    foldedSection("more", "Feed, coupling and more", false, moreRows),
    section("other", "Also in this antenna", null, element("div", { id: "other-parts" })),
  ]);
  drawOtherParts();
}

function setArray(array) {
  const stale = PER_ELEMENT.map((path) => [`antenna.${path}`, undefined]);
  reshape({ ...Object.fromEntries(stale), "antenna.array": array });
}

/** Puts the control back, and says why. */
function refuse(path, message) {
  drawAntennaForm();
  addNote(byId("antenna"), "conversion", "error", path, message);
}

// The two conversions replace the antenna whole, since a change would drop its explicit codes.

function setLengthUnit(unit) {
  const { antenna } = state;
  const factor = lengthFactor(unitOf(antenna), unit, antenna.frequency_hz);
  if (factor) replace({ antenna: inUnit(antenna, unit), ...formsScaled(factor) });
  else refuse("antenna.length_unit", `enter the design frequency first, so that lengths can be converted to ${unit}`);
}

function setPair(pair) {
  const { steer } = state.antenna;
  // No steering differs from steering to boresight, and there only φ can name the scan plane.
  // Such a direction stays as it is until one of the new coordinates is set.
  shownAs = !pairOf(steer) || (!steer.theta_deg && steer.phi_deg) ? { steer, pair } : null;
  if (shownAs) return drawAntennaForm();
  const converted = inPair(unitVector(steer), pair);
  if (converted) replace({ antenna: { ...state.antenna, steer: converted } });
  else refuse("antenna.steer", `this direction cannot be given as ${pair}, since it is not in front of the array`);
}

function steering() {
  const { steer } = state.antenna;
  const used = shownAs && shownAs.steer === steer ? shownAs.pair : (pairOf(steer) ?? "θ, φ");
  const coordinate = (name) => {
    const others = Object.values(PAIRS).flat().filter((other) => !PAIRS[used].includes(other));
    const cleared = Object.fromEntries(others.map((other) => [`antenna.steer.${other}`, undefined]));
    const commit = (value) => change({ ...cleared, [`antenna.steer.${name}`]: value });
    return rows(`steer.${name}`, { resting: 0, placeholder: "0", commit });
  };
  const select = choice("steer-pair", Object.keys(PAIRS).map((pair) => [pair, pair]), used, setPair);
  select.setAttribute("aria-label", "Steering coordinates");
  return section("steer", "Steering", select, PAIRS[used].flatMap(coordinate));
}

function subarrayRows() {
  const leading = ["size_x", "size_y", "element_steering", "subarray_steering", "taper", "hardware"];
  const path = "antenna.subarrays";
  return [...formRows(path, schemaAt("Antenna", "subarrays"), { sliders: true }, leading), removeButton(path, "Subarrays")];
}

function moreRows() {
  const rest = (path, schema, edited) =>
    memberRows(path, schema, { sliders: false }, Object.keys(schema.properties).filter((name) => !edited.includes(name)));
  return [
    ...rest("antenna", model("Antenna"), EDITED),
    ...rest("antenna.hardware", schemaAt("Antenna", "hardware"), ["phase_shifter", "attenuator", "codes"]),
  ];
}

function hardwareRows() {
  const [shifter, attenuator] = ["antenna.hardware.phase_shifter", "antenna.hardware.attenuator"];
  const range = () => byId(`${attenuator}.range_db`);
  const setAttenuator = () => {
    const bits = byId(`${attenuator}.bits`).valueAsNumber;
    const range_db = range().value === "" ? 31.5 : range().valueAsNumber;
    change({ [attenuator]: bits ? { bits, range_db } : undefined });
  };
  const setShifter = (bits) => change(bits ? { [`${shifter}.bits`]: bits } : { [shifter]: undefined });
  const measured = (path, label) => {
    const remove = element("button", { id: path, onclick: () => reshape({ [path]: undefined }) }, "Remove measured states");
    return [row(path, label, null, remove)];
  };
  return [
    get(`${shifter}.states_deg`) || get(`${shifter}.channel_states_deg`)
      ? measured(shifter, "Phase shifter")
      : rows("hardware.phase_shifter.bits", { ...BITS, label: "Phase bits", commit: setShifter }),
    get(`${attenuator}.states_db`)
      ? measured(attenuator, "Attenuator")
      : [
          ...rows("hardware.attenuator.bits", { ...BITS, label: "Attenuator bits", commit: setAttenuator }),
          ...rows("hardware.attenuator.range_db", { empty: "31.5", resting: 31.5, commit: setAttenuator }),
        ],
  ].flat();
}

/** Whatever shapes the pattern without a control in plain view is listed, so that nothing is hidden. */
export function drawOtherParts() {
  clearNotes(byId("antenna"), "conversion");
  const names = (object, { properties }) =>
    Object.entries(isObject(object) ? object : {})
      .filter(([name, value]) => value != null && value !== properties[name]?.default && value.length !== 0)
      .map(([name]) => name);
  const shifter = state.antenna.hardware?.phase_shifter;
  const paths = [
    ...names(state.antenna, model("Antenna")).filter((name) => !EDITED.includes(name)),
    ...names(state.antenna.hardware, schemaAt("Antenna", "hardware"))
      .filter((name) => !["phase_shifter", "attenuator"].includes(name))
      .map((name) => `hardware.${name}`),
    ...(["nearest", undefined].includes(shifter?.rounding) ? [] : ["hardware.phase_shifter.rounding"]),
    ...(["modulo", undefined].includes(shifter?.mode) ? [] : ["hardware.phase_shifter.mode"]),
  ];
  const parts = paths.map((path) => {
    const label = words(path.split(".").pop());
    return element("p", { class: "part" }, label, removeButton(`antenna.${path}`, label));
  });
  byId("other-parts").replaceChildren(...parts);
}
