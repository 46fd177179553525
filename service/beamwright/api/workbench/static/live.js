// Keeps the display in step with the antenna.
//
// One update is under way at a time, and the states that a slider passes meanwhile are never
// sent. Only the views on show are computed. An update that is both overtaken and slow is cancelled.

import { errorsOf, post } from "./api.js";
import { drawLayout, drawMap, drawNotice } from "./charts.js";
import { drawCuts } from "./cut-chart.js";
import { fetchCuts, range } from "./cuts.js";
import { byId } from "./dom.js";
import { drawFigures } from "./figures.js";
import { drawLobeDiagram } from "./lobe-diagram.js";
import { addNote, clearNotes, warningPlace } from "./notes.js";
import { drawGeometry, drawSurface, surfaceGrid } from "./space-charts.js";
import { state } from "./state.js";
import { unitSymbol } from "./units.js";
import { isVisible } from "./views.js";

const PATIENCE_MS = 300;
const MOST_ELEMENTS_DRAWN = 10_000;
const TOO_MANY = "Too many elements to draw here.<br>The pictures under More take any number.";
const MAPS = {
  uv: () => ({ type: "uv", u: range(-1, 1, 200), v: range(-1, 1, 200) }),
  theta_phi: () => ({ type: "theta_phi", theta_deg: range(0, 180, 181), phi_deg: range(-180, 180, 241) }),
  surface: surfaceGrid,
};

let running = null;
let overtaken = false;
let retry;
let shown = null;
const heldAnalyses = new WeakMap();

function setStatus(text, kind = "") {
  Object.assign(byId("status"), { textContent: text, className: kind });
  byId("display").setAttribute("aria-busy", !kind);
  if (kind) byId("display").classList.toggle("outdated", kind === "failed");
}

export async function refresh() {
  setStatus("Updating");
  clearTimeout(retry);
  if (running) {
    const { controller, since } = running;
    if (!overtaken) setTimeout(() => controller.abort(), since + PATIENCE_MS - performance.now());
    overtaken = true;
    return;
  }
  do {
    overtaken = false;
    running = { controller: new AbortController(), since: performance.now() };
    await update(running.controller);
  } while (overtaken);
  running = null;
}

async function update(controller) {
  const panel = byId("antenna");
  try {
    shown = await fetchAll(structuredClone(state.antenna), controller.signal);
    redraw();
    if (overtaken) return;
    clearNotes(panel, "live");
    const warnings = new Map([...shown.analysis.warnings, ...(shown.cuts?.warnings ?? [])].map((w) => [w.message, w.code]));
    for (const [message, code] of warnings) addNote(panel, "live", "warning", warningPlace(code), message);
    const count = warnings.size ? `, ${warnings.size} warning${warnings.size > 1 ? "s" : ""}` : "";
    setStatus(`Up to date${count}`, "current");
  } catch (error) {
    controller.abort();
    if (overtaken) return;
    clearNotes(panel, "live");
    for (const { location, message } of errorsOf(error)) addNote(panel, "live", "error", location, message);
    setStatus("Not updated", "failed");
    if (error.status === 503) retry = setTimeout(refresh, 1000 * error.retryAfterS);
  }
}

/** A held design that the service refuses must not hide the current one. */
async function heldDesign(signal) {
  const { antenna } = state.held;
  if (!antenna || typeof antenna !== "object") return null;
  try {
    if (!heldAnalyses.has(antenna)) heldAnalyses.set(antenna, await post("v1/analysis", { antenna }, signal));
    return { antenna, analysis: heldAnalyses.get(antenna) };
  } catch (error) {
    if (signal.aborted || error.status === 503) throw error;
    return { fault: `Held design: ${errorsOf(error)[0].message}` };
  }
}

async function fetchAll(antenna, signal) {
  const [unit, view] = [unitSymbol(), { ...state.view }];
  const [hasCuts, hasMap, hasLayout] = ["cuts", "map", "layout"].map(isVisible);
  const ask = (route, more) => post(`v1/${route}`, { antenna, ...more }, signal);
  // First alone: it refuses a bad antenna once, and tells the size of a good one.
  const analysis = await ask("analysis");
  const held = await heldDesign(signal);
  const needsElements = hasLayout || (hasMap && view.map === "lobes");
  const [cuts, map, excitations] = await Promise.all([
    hasCuts ? fetchCuts({ antenna, analysis }, held, view, signal) : null,
    hasMap && MAPS[view.map] && ask("patterns", { grid: MAPS[view.map](analysis) }),
    needsElements && analysis.element_count <= MOST_ELEMENTS_DRAWN && ask("excitations"),
  ]);
  return { antenna, analysis, held, cuts, map, excitations, unit, hasMap, hasLayout, mapKind: view.map };
}

export function redraw() {
  if (!shown) return;
  const { view } = state;
  drawFigures(shown.analysis, shown.held?.analysis);
  if (shown.cuts) drawCuts(shown, view);
  if (shown.map) (shown.mapKind === "surface" ? drawSurface : drawMap)(shown, view);
  else if (shown.hasMap && shown.excitations) drawLobeDiagram(shown);
  else if (shown.hasMap) drawNotice("map", TOO_MANY);
  if (shown.hasLayout && shown.excitations) (view.plane === "xyz" ? drawGeometry : drawLayout)(shown, view);
  else if (shown.hasLayout) drawNotice("layout", TOO_MANY);
}

/** The scan plane on display, as a tolerance study's `envelope`; nothing while it is changing. */
export const scanCut = () => (running ? undefined : shown?.cuts?.scanPlane);

/** It stays until the next update. */
export function showEnvelope(envelope) {
  if (!shown.cuts?.scanPlane) return;
  shown.envelope = envelope;
  drawCuts(shown, state.view);
}
