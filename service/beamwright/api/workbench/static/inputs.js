// The boxes in which numbers, lists and text are typed.

import { element } from "./dom.js";
import { resolved } from "./schema.js";
import { get } from "./state.js";
import { scaled } from "./units.js";

const FLAGS = new Map([["true", true], ["false", false]]);

export function numberInputs(path, schema, hint, commit) {
  const scale = hint.scale ?? 1;
  const value = get(path);
  const box = element("input", {
    id: path,
    type: "number",
    step: schema.type === "integer" ? 1 : "any",
    value: typeof value === "number" ? value / scale : null,
    placeholder: hint.placeholder ?? hint.empty ?? schema.default ?? (hint.required ? "required" : scale === 1 || hint.plain ? "auto" : "none"),
  });
  const resting = hint.resting ?? schema.default ?? hint.start;
  let slider = null;
  if (hint.slider && hint.sliders) {
    const [min, max, step] = hint.slider;
    const name = `${hint.label} slider`;
    slider = element("input", { id: `${path}:slider`, type: "range", min, max, step, "aria-label": name });
    slider.value = box.value || resting;
    slider.oninput = () => {
      box.value = hint.empty && Number(slider.value) === resting ? "" : slider.value;
      box.oninput();
    };
  }
  box.oninput = () => {
    if (box.validity.badInput) return; // such as a lone minus sign
    if (slider) slider.value = box.value || resting;
    commit(box.value === "" ? undefined : Number((box.valueAsNumber * scale).toPrecision(15)));
  };
  // Half a number must not be left standing beside figures that ignore it.
  box.onblur = () => {
    if (box.validity.badInput) box.value = get(path) === undefined ? "" : get(path) / scale;
  };
  return [slider, box];
}

/** What is neither a number nor a flag stays text, for the service to refuse. */
export function parsedList(text, scale = 1) {
  const parsed = (item) => (Number.isFinite(Number(item)) ? scaled(Number(item), scale) : (FLAGS.get(item) ?? item));
  return text.replaceAll("−", "-").split(/[\s,;]+/).filter(Boolean).map(parsed);
}

/** A list on one line, or a matrix with a line for each row, as pasted from a spreadsheet. */
export function listInput(path, schema, { scale = 1, required }, commit) {
  const isMatrix = Boolean(resolved(schema.items).items);
  const line = (list) => scaled([list].flat(), 1 / scale).join(", ");
  const oninput = ({ target: { value } }) => {
    const items = isMatrix ? value.split("\n").map((text) => parsedList(text, scale)).filter((row) => row.length) : parsedList(value, scale);
    commit(items.length ? items : undefined);
  };
  if (!isMatrix) return element("input", { id: path, value: line(get(path)), placeholder: required ? "1, 2, …" : "auto", oninput });
  const text = [get(path) ?? []].flat().map(line).join("\n");
  return element("textarea", { id: path, rows: 4, wrap: "off", placeholder: "a row on each line", oninput }, text);
}

export function textInput(path, commit) {
  return element("input", { id: path, value: get(path), oninput: ({ target }) => commit(target.value || undefined) });
}
