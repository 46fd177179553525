// Reading a file into the antenna, and asking for the options that it needs.

import { errorsOf, post } from "./api.js";
import { byId, element, refill, say } from "./dom.js";
import { choice, formRows, row } from "./fields.js";
import { KINDS, kindOf } from "./import-kinds.js";
import { replaceUndoably } from "./link.js";
import { addNote, clearNotes } from "./notes.js";
import { routes } from "./schema.js";
import { example, isObject, state, withoutNulls } from "./state.js";
import { unitOf } from "./units.js";
import { openResult } from "./views.js";

export function pickFile(onPick) {
  element("input", { type: "file", onchange: ({ target: { files: [file] } }) => file && onPick(file) }).click();
}

export function importButton(kind) {
  const onchange = ({ target }) => {
    const [file] = target.files;
    if (file) importFile(kind, file).finally(() => (target.value = ""));
  };
  const input = element("input", { id: `${kind}-file`, type: "file", hidden: true, onchange });
  const properties = { id: `import-${kind}`, class: "small", title: KINDS[kind].title, onclick: () => input.click() };
  return element("span", {}, input, element("button", properties, `Import ${kind}…`));
}

export function acceptDrops() {
  const onDrag = (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", event.type === "dragover");
    const { files } = event.dataTransfer;
    if (event.type !== "drop") return;
    if (files.length === 1) openFile(files[0]);
    else say("Drop one file at a time; zip a solver's folder first.", "error");
  };
  for (const type of ["dragover", "dragleave", "drop"]) addEventListener(type, onDrag);
}

/** A saved design, or anything that can be imported. */
export async function openFile(file) {
  try {
    if (!/\.json$/i.test(file.name)) return await importFile(await kindOf(file), file, { isGuess: true });
    const parsed = withoutNulls(JSON.parse(await file.text()));
    const parts = isObject(parsed.array) ? { antenna: parsed } : parsed;
    if (!isObject(parts.antenna)) throw new Error("it holds no antenna");
    // A saved design brings all its settings, and a bare antenna leaves them alone.
    await replaceUndoably(parts.view ? { ...example(), ...parts } : { antenna: parts.antenna });
    openResult(false);
    say(`Opened ${file.name}.`);
  } catch (error) {
    say(`${file.name} was not opened: ${error.message}`, "error");
  }
}

/** An import's query, as the schema of a model. */
function optionsOf(kind) {
  const parameters = routes().get(`v1/imports/${kind}`).parameters.filter(({ name }) => name !== "filename");
  return { properties: Object.fromEntries(parameters.map(({ name, schema, description }) => [name, { ...schema, description }])) };
}

function namedOptions(kind, notes) {
  const text = notes.map(({ location = "", message }) => `${location} ${message}`).join(" ");
  return Object.keys(optionsOf(kind).properties).filter((name) => new RegExp(`\\b${name}\\b`).test(text));
}

function askForOptions(kind, file, query, notes) {
  const dialog = byId("import-dialog");
  const kinds = Object.entries(KINDS).map(([key, { name }]) => [key, name]);
  state.upload = withoutNulls(query);
  const select = choice("import-kind", kinds, kind, (other) => askForOptions(other, file, KINDS[other].query(state.antenna), []));
  byId("import-reason").replaceChildren(file.name, ...notes.map(({ level, message }) => element("p", { class: `note ${level}` }, message)));
  const rows = formRows("upload", optionsOf(kind), { sliders: false, plain: true }, namedOptions(kind, notes));
  refill(byId("import-options"), [row("import-kind", "Read as", null, select), ...rows]);
  dialog.returnValue = "";
  dialog.onclose = () => {
    const options = state.upload;
    state.upload = {};
    // Messages spell the option as a query does.
    options.columns &&= options.columns.replace(/^\s*columns=/, "");
    if (dialog.returnValue) importFile(kind, file, { query: options, isGuess: true });
  };
  dialog.showModal();
}

async function importFile(kind, file, { query = KINDS[kind].query(state.antenna), isGuess = false } = {}) {
  const { part, apply } = KINDS[kind];
  const read = () => post(`v1/imports/${kind}?${new URLSearchParams(withoutNulls({ filename: file.name, ...query }))}`, file);
  const notes = [];
  clearNotes(byId("antenna"), "import");
  say(`Reading ${file.name}…`);
  try {
    const result = await read().catch((error) => {
      if (kind !== "layout" || query.length_unit || !errorsOf(error).some(({ location }) => location === "length_unit")) throw error;
      query = { ...query, length_unit: unitOf(state.antenna) };
      notes.push({ level: "warning", message: `the file gives no unit, so it was read with the antenna's length unit: ${query.length_unit}` });
      return read();
    });
    const before = structuredClone(state.antenna);
    delete before.hardware?.codes;
    before.frequency_hz ??= query.frequency_hz;
    const [antenna, summary] = apply(before, result);
    await replaceUndoably({ antenna: withoutNulls(antenna) });
    openResult(false);
    say(`Imported ${file.name}: ${summary}.`);
    notes.push(...result.warnings.map(({ message }) => ({ level: "warning", message })));
  } catch (error) {
    say("");
    const errors = errorsOf(error).map(({ location, message }) => ({ level: "error", location, message }));
    notes.splice(0, notes.length, ...errors);
    if (isGuess || namedOptions(kind, errors).length) askForOptions(kind, file, query, errors);
  }
  const shown = notes.map(({ level, message }) =>
    addNote(byId("antenna"), "import", level, `antenna.${part}`, level === "error" ? `${file.name}: ${message}` : message),
  );
  shown.at(-1)?.append(element("button", { class: "small", onclick: () => askForOptions(kind, file, query, notes) }, "Import options…"));
}
