// Reading a layout or an element file into the antenna.

import { errorsOf, post } from "./api.js";
import { byId, element, say } from "./dom.js";
import { replaceUndoably } from "./link.js";
import { addNote, clearNotes } from "./notes.js";
import { state, withoutNulls } from "./state.js";

const KINDS = {
  layout: { part: "array", title: "A table of positions, as CSV, text or a workbook", apply: withLayout },
  element: { part: "element", title: "A pattern from HFSS, CST, FEKO, NEC, GRASP, MSI or a table", apply: withElement },
};

export function importButton(kind) {
  const onchange = ({ target }) => {
    const [file] = target.files;
    if (file) importFile(kind, file).finally(() => (target.value = ""));
  };
  const input = element("input", { id: `${kind}-file`, type: "file", hidden: true, onchange });
  const properties = { id: `import-${kind}`, class: "small", title: KINDS[kind].title, onclick: () => input.click() };
  return element("span", {}, input, element("button", properties, `Import ${kind}…`));
}

async function importFile(kind, file) {
  const { part, apply } = KINDS[kind];
  const note = (level, message) => addNote(byId("antenna"), "import", level, `antenna.${part}`, message);
  const { frequency_hz, operating_frequency_hz, length_unit = "wavelength" } = state.antenna;
  const query = { filename: file.name, frequency_hz: (kind === "element" && operating_frequency_hz) || frequency_hz };
  const read = (more) => post(`v1/imports/${kind}?${new URLSearchParams(withoutNulls({ ...query, ...more }))}`, file);
  clearNotes(byId("antenna"), "import");
  say(`Reading ${file.name}…`);
  try {
    let assumed = false;
    const result = await read().catch((error) => {
      assumed = errorsOf(error).some(({ location }) => location === "length_unit");
      if (!assumed) throw error;
      return read({ length_unit });
    });
    const antenna = structuredClone(state.antenna);
    delete antenna.hardware?.codes;
    const summary = apply(antenna, result);
    await replaceUndoably({ antenna: withoutNulls(antenna) });
    say(`Imported ${file.name}: ${summary}.`);
    if (assumed) note("warning", `the file gives no unit, so it was read with the length unit set below: ${length_unit}`);
    for (const { message } of result.warnings) note("warning", message);
  } catch (error) {
    say("");
    for (const { message } of errorsOf(error)) note("error", `${file.name}: ${message}`);
  }
}

function withLayout(antenna, { array, length_unit, orientation, weights, subarrays, hardware, detected }) {
  Object.assign(antenna, { array, length_unit, weights, subarrays, coupling: null, taper: null });
  if (orientation) antenna.orientation = orientation;
  else delete antenna.orientation?.roll_deg;
  antenna.hardware = { ...antenna.hardware, insertion: hardware?.insertion };
  // The file's phases may steer the beam already.
  if (weights?.phase_deg) delete antenna.steer;
  return `${detected.element_count} elements${weights ? " with their weights" : ""}; the taper is now uniform`;
}

function withElement(antenna, { element: table, detected }) {
  antenna.element = table;
  return `${detected.format}, ${detected.theta_deg.count} × ${detected.phi_deg.count} directions`;
}
