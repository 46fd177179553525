// Any operation of the service, through a form made from its schema.

import { asCurl, errorsOf, post, postForFile, stream } from "./api.js";
import { allTools, exampleParts, startingForm, toolsByJob } from "./catalogue.js";
import { copy, element, refill, saveFile, say } from "./dom.js";
import { formRows } from "./fields.js";
import { replaceUndoably } from "./link.js";
import { addNote, clearNotes } from "./notes.js";
import { markResultStale, showPicture, showResult } from "./result.js";
import { runner } from "./runner.js";
import { withAntennas } from "./sources.js";
import { change, onChange, state } from "./state.js";
import { openResult } from "./views.js";

const chosen = () => allTools().find(({ id }) => id === state.tools.chosen);
const requestOf = ({ id, schema }) => structuredClone(withAntennas(schema, state.tools[id] ?? {}));
const button = (id, text, onclick, title) => element("button", { id, type: "button", onclick, title }, text);

function choose(id) {
  const tool = allTools().find((candidate) => candidate.id === id);
  const form = tool && { [`tools.${id}`]: state.tools[id] ?? startingForm(tool) };
  change({ "tools.chosen": tool?.id, ...form }, { reshaped: true });
}

export function toolPanel() {
  const groups = toolsByJob().map(([label, tools]) =>
    element("optgroup", { label }, tools.map(({ id, title, summary }) => element("option", { value: id, title: summary }, title))),
  );
  const select = element("select", { id: "tool", "aria-label": "Operation" }, element("option", { value: "" }, "Choose a job…"), groups);
  const about = element("p", { class: "about" });
  const fields = element("div");
  const files = element("div", { class: "actions" });
  const outcome = element("div", { id: "tool-outcome", "aria-live": "polite" });
  const start = element("button", { id: "run-tool", class: "primary" }, "Run");
  const job = runner(start, outcome, showError);
  const actions = element("div", { id: "tool-actions", class: "actions" }, start,
    button("tool-example", "Example", () => replaceUndoably(exampleParts(chosen())), "Replace the antenna and this form with an example; Back undoes that"),
    button("tool-curl", "Copy as curl", copyRequest));
  const form = element("form", { novalidate: true }, fields, actions, job.progress, files);

  function clear() {
    outcome.replaceChildren();
    clearNotes(form, "tool");
  }

  function showError({ location, message }) {
    addNote(form, "tool", "error", `tools.${state.tools.chosen}${location && "."}${location}`, message);
  }

  function copyRequest() {
    try {
      copy(asCurl(chosen().route, requestOf(chosen())), "the request as curl");
    } catch (error) {
      errorsOf(error).forEach(showError);
    }
  }

  const download = ({ route, format }) => async (signal) => {
    clear();
    const name = `${route.split("/").at(-2)}.${format}`;
    saveFile(await postForFile(route, requestOf(chosen()), signal), name);
    say(`Saved ${name}.`);
  };

  async function run(signal, onProgress) {
    clear();
    const tool = chosen();
    const [request, [file]] = [requestOf(tool), tool.files];
    if (tool.reply) showResult(tool, request, await (tool.streams ? stream : post)(tool.route, request, signal, onProgress));
    else if (file.isPicture) showPicture(tool, await postForFile(file.route, request, signal), file.format);
    else return download(file)(signal);
    outcome.append(button("show-result", "Show the result", () => openResult(true)));
  }

  function draw() {
    const tool = chosen();
    if (form.dataset.tool !== tool?.id) {
      job.stop();
      outcome.replaceChildren();
    }
    clearNotes(form, "tool");
    select.value = form.dataset.tool = tool?.id ?? "";
    form.hidden = !tool;
    about.textContent = tool ? `${tool.summary}.` : "Every operation of the service: synthesis, design rules, budgets, calibration, beam tables and files.";
    if (!tool) return;
    fields.dataset.path = `tools.${tool.id}`;
    refill(fields, formRows(fields.dataset.path, tool.schema, { sliders: false, plain: true }, Object.keys(tool.example)));
    const save = (file) => button(`tool-${file.format}`, `Download .${file.format}`, () => job.toggle(download(file)));
    files.replaceChildren(...tool.files.map(save));
  }

  select.onchange = () => choose(select.value);
  form.onsubmit = (event) => {
    event.preventDefault();
    job.toggle(run);
  };
  onChange(({ part, reshaped }) => {
    if (reshaped) draw();
    if (part !== "antenna") return;
    job.stop();
    markResultStale();
  });
  return [select, about, form, outcome];
}
