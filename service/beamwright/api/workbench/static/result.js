// The panel that shows a tool's result: its antennas, a plot, and every figure.

import { byId, element, saveFile, say, table } from "./dom.js";
import { fold } from "./fields.js";
import { replaceUndoably } from "./link.js";
import { columnsOf, flattened, partsOf, shown } from "./reply.js";
import { resultPlot } from "./result-plot.js";
import { change, state, withoutNulls } from "./state.js";
import { unitSymbol } from "./units.js";
import { openResult } from "./views.js";

const MOST_ROWS = 100;
const LONGEST_LIST_IN_LINE = 6;

function show(tool, file, fileName, content) {
  for (const chart of byId("result").querySelectorAll(".chart")) Plotly.purge(chart);
  byId("result-heading").textContent = tool.title;
  byId("result-stale").hidden = true;
  byId("result").replaceChildren(...content);
  byId("save-result").onclick = () => saveFile(file(), fileName);
  openResult(true);
}

export function markResultStale() {
  byId("result-stale").hidden = false;
}

export function showPicture(tool, blob, format) {
  const src = URL.createObjectURL(blob);
  const picture = element("img", { src, alt: tool.summary, onload: () => URL.revokeObjectURL(src) });
  show(tool, () => blob, `${tool.id}.${format}`, [picture]);
}

export function showResult(tool, request, reply) {
  const parts = partsOf(tool.reply, reply, unitSymbol(request.length_unit ?? state.antenna.length_unit));
  const own = parts.find(({ name, kind }) => name === "antenna" && kind === "antenna");
  const warnings = (reply.warnings ?? []).map(({ message }) => element("p", { class: "note warning" }, message));
  const plot = resultPlot(parts, request);
  const hold = () => change({ "held.antenna": withoutNulls(own.value) });
  const actions = own && [
    element("button", { id: "adopt", class: "primary", onclick: () => adopt(own.value) }, "Use this antenna"),
    element("button", { id: "hold-result", onclick: hold }, "Hold it to compare"),
  ];
  const figures = element("div", { id: "result-figures", tabindex: 0 }, warnings, figuresOf(parts.filter((part) => part !== own), tool.id, true));
  const file = () => new Blob([JSON.stringify(reply)], { type: "application/json" });
  show(tool, file, `${tool.id}.json`, [element("div", { class: "bar" }, actions, plot.picker), plot.chart, figures].filter(Boolean));
  plot.draw();
}

async function adopt(antenna) {
  await replaceUndoably({ antenna: withoutNulls(antenna) });
  openResult(false);
  say("Took the result's antenna. Back undoes that.");
}

function cell(part) {
  if (!part) return "";
  if (part.kind === "antenna") return element("button", { class: "small", onclick: () => adopt(part.value) }, "Use this antenna");
  if (part.kind === "list") return part.value.map((value) => (value === null ? "none" : shown({ ...part, value }))).join(", ");
  return part.name.endsWith("met") ? element("span", { class: part.value ? "met" : "missed" }, shown(part)) : shown(part);
}

function rowsTable(columns, count) {
  const numbers = [...Array(Math.min(count, MOST_ROWS)).keys()];
  const nodes = [table(numbers.map((n) => [String(n), ...columns.map((column) => column.at(n))]), ["No.", ...columns.map(({ label }) => label)])];
  if (count > MOST_ROWS) nodes.push(element("p", { class: "about" }, `The first ${MOST_ROWS} of ${count}. Save the result for all of them.`));
  return nodes;
}

/** Single figures come first. Larger groups and tables fold away, except at the top of a small reply. */
function figuresOf(parts, key, isTop) {
  const isSmall = ({ kind, parts: inner }) => kind === "group" && inner.length <= 2 && inner.every((part) => part.kind === "figure");
  const spread = parts.flatMap((part) => (isSmall(part) ? flattened([part]) : [part]));
  const isSingle = ({ kind, value }) => ["figure", "antenna"].includes(kind) || (kind === "list" && value.length <= LONGEST_LIST_IN_LINE);
  const line = (part) => element("div", { title: part.about }, element("dt", {}, part.label), element("dd", { "data-name": part.name }, cell(part)));
  const rest = spread.filter((part) => !isSingle(part) && part.parts?.length !== 0);
  const folds = rest.filter(({ parts: inner }) => inner).map((part, n) => {
    const content = () => {
      if (part.kind === "group") return figuresOf(part.parts, `${key}.${part.name}`, false);
      const columns = columnsOf(part).sort((a, b) => (b.kind === "antenna") - (a.kind === "antenna"));
      return rowsTable(columns.map(({ label, cells }) => ({ label, at: (row) => cell(cells[row]) })), part.parts.length);
    };
    return fold(`result.${key}.${part.name}`, part.label, isTop && n < 2, content);
  });
  const lists = Map.groupBy(rest.filter(({ kind }) => kind === "list"), ({ value }) => value.length);
  for (const [count, some] of lists) {
    const columns = some.map((part) => ({ label: part.label, at: (n) => cell({ ...part, value: [part.value[n]] }) }));
    folds.push(fold(`result.${key}.${some[0].name}`, some.map(({ label }) => label).join(", "), !spread.some(isSingle), () => rowsTable(columns, count)));
  }
  return [element("dl", {}, spread.filter(isSingle).map(line)), ...folds];
}
