// The form, progress bar and result of one long job.

import { asCurl, stream } from "./api.js";
import { byId, copy, element, refill } from "./dom.js";
import { fieldRows } from "./fields.js";
import { addNote, clearNotes } from "./notes.js";
import { runner } from "./runner.js";
import { schemaAt } from "./schema.js";
import { onChange } from "./state.js";

export function taskPanel(task) {
  const { name } = task;
  const fields = element("div");
  const result = element("div", { id: `${name}-result`, "aria-live": "polite" });
  const start = element("button", { id: `run-${name}`, class: "primary" }, task.action);
  const onclick = () => copy(asCurl(task.route, task.request()), "the request as curl");
  const actions = element("div", { class: "actions" }, start, element("button", { type: "button", onclick }, "Copy as curl"));
  const form = element("form", { novalidate: true, "data-path": name }, fields, actions);
  const job = runner(start, result, showError);

  const isShown = (path) => task.fields.some((field) => `${path}.`.startsWith(`${field}.`));

  function clear() {
    result.replaceChildren();
    for (const container of [form, byId("antenna")]) clearNotes(container, name);
  }

  function showError({ location, message }) {
    if (isShown(location)) return addNote(form, name, "error", `${name}.${location}`, message);
    if (location.startsWith("antenna")) addNote(byId("antenna"), name, "error", location, message);
    result.append(element("p", { class: "note error", role: "alert" }, location && `${location}: `, message));
  }

  async function run(signal, onProgress) {
    clear();
    const request = structuredClone(task.request());
    const answer = await stream(task.route, request, signal, onProgress);
    await task.apply(answer, request);
    task.show(answer, result, request);
    result.append(...answer.warnings.map(({ message }) => element("p", { class: "note warning" }, message)));
  }

  form.onsubmit = (event) => {
    event.preventDefault();
    job.toggle(run);
  };
  onChange(({ part, paths, reshaped }) => {
    if (reshaped) {
      const rows = (path) => fieldRows(`${name}.${path}`, schemaAt(task.model, path), { sliders: false });
      refill(fields, task.fields.flatMap(rows));
    }
    if (part !== "antenna") return;
    // A result must never stand beside another antenna.
    if (task.coversEveryScan && paths.every((path) => path.startsWith("antenna.steer"))) return;
    job.stop();
    clear();
  });
  return [element("p", { class: "about" }, task.about), form, job.progress, result];
}
