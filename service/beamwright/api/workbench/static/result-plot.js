// The plots that a reply allows: the pattern of its antenna, its lists, and its figures in dB.

import { errorsOf, post } from "./api.js";
import { SERIES, axis, color, colorBar, draw, drawNotice } from "./charts.js";
import { element, fixed, say } from "./dom.js";
import { choice } from "./fields.js";
import { columnsOf, flattened, joined } from "./reply.js";
import { state, withoutNulls } from "./state.js";

const CHART = "result-chart";
const ABSCISSA = /(^|\.)(theta_deg|phi_deg|offsets?_deg|times_s|distance|frequency_(hz|ratio)|azimuth_deg|elevation_deg|error_deg|order|number|eta|[uvxy])$/;
const TELLING = /sidelobe.*_db|level_db|power_db|p95_db|magnitude|^ratio|amplitude/;
const MOST_BARS = 14;
const MOST_MARKERS = 70;
const legend = () => ({ showlegend: true, legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom" } });
const varies = ({ values }) => new Set(values).size > 1;
const floor = () => Number(state.view.floor_db);
// Nulls are floored at -200 dB, which would flatten the rest.
const levelRange = (values) => (values.some((value) => value !== null && value < floor()) && values.length > MOST_MARKERS ? { range: [floor(), 3] } : {});

function patternPlot(label, antennas) {
  let cuts;
  async function plot(isCurrent) {
    drawNotice(CHART, "Computing the pattern…");
    const ask = ([, antenna], grid) => post("v1/patterns", { antenna: withoutNulls(antenna), grid });
    if (!cuts) {
      const first = await ask(antennas[0]);
      const { theta_deg: angles, phi_deg: [phi_deg] } = first;
      const grid = { type: "cut", phi_deg, theta_deg: { start: angles[0], stop: angles.at(-1), count: angles.length } };
      cuts = [first, ...(await Promise.all(antennas.slice(1).map((entry) => ask(entry, grid))))];
    }
    const trace = ({ theta_deg: x, power_db: [y] }, n) => ({
      x, y, name: antennas[n][0], mode: "lines", line: { color: color(n ? "muted" : "realized"), width: n ? 1 : 1.6 },
    });
    if (!isCurrent()) return;
    draw(CHART, () => [cuts.map(trace).reverse(), {
      ...legend(),
      xaxis: axis(`θ (°) in the scan plane, φ = ${fixed(cuts[0].phi_deg[0], 1, "°")}`),
      yaxis: axis("Relative power (dB)", { range: [floor(), 3] }),
    }]);
  }
  return { label, plot };
}

/** One plot for each column, against the first that looks like an abscissa, with a curve for each value of a second. */
function columnPlots(outer, columns) {
  const numeric = columns.filter(({ values }) => values.some((value) => typeof value === "number"));
  const names = columns.find(({ values }) => values.every((value) => typeof value === "string") && new Set(values).size === values.length);
  const across = names ?? numeric.find((column) => ABSCISSA.test(column.name) && varies(column));
  const family = numeric.find((column) => column !== across && column.name === "frequency_hz" && varies(column));
  const ordinates = numeric.filter((column) => column !== across && column !== family);
  return ordinates.map(({ label, name, values, scale }) => {
    const rows = [...values.keys()];
    const x = across?.values.map((value) => (names ? value.replaceAll("_", " ") : value / across.scale)) ?? rows;
    const trace = ([key, some], n) => {
      const isCurve = across && !names && some.every((row, k) => !k || x[row] > x[some[k - 1]]);
      const mode = some.length > MOST_MARKERS ? (isCurve ? "lines" : "markers") : isCurve ? "lines+markers" : "markers";
      const marker = { color: color(SERIES[n % SERIES.length]), size: some.length > MOST_MARKERS ? 3 : 7 };
      const y = some.map((row) => (values[row] === null ? null : values[row] / scale));
      return { x: some.map((row) => x[row]), y, mode, marker, line: { color: marker.color }, name: family && `${key / family.scale} GHz` };
    };
    const plot = () => draw(CHART, () => [
      [...Map.groupBy(rows, (row) => family?.values[row])].map(trace),
      { ...(family && legend()), xaxis: axis(across?.label ?? "Number"), yaxis: axis(label.split(": ").slice(-2).join(": "), { automargin: true, ...(name.endsWith("_db") && levelRange(values)) }) },
    ]);
    return { label: joined(outer, label), plot, rank: TELLING.test(name) ? 1 : ABSCISSA.test(name) ? 4 : 2 };
  });
}

function matrixPlot(outer, { label, name, value, unit }, lists) {
  const axes = lists.filter((list) => ABSCISSA.test(list.name));
  const offsets = axes.find((list) => list.name === "offset_deg");
  const fitting = (count, taken) => axes.find((list) => list !== taken && list.value.length === count);
  const down = fitting(value.length);
  const along = offsets ?? fitting(value[0].length, down);
  const isLevel = unit === "dB" && name !== "axial_ratio_db";
  const lines = () => [
    value.map((y, n) => ({ x: along?.value, y, mode: "lines", name: offsets ? ["Scan plane", "Across"][n] : `Row ${n}`, line: { color: color(SERIES[n]), width: 1.4 } })),
    { ...(value.length > 1 && legend()), xaxis: axis(along?.label ?? "Number"), yaxis: axis(label, isLevel ? { range: [floor(), 3] } : {}) },
  ];
  const map = () => [
    [{ type: "heatmap", x: along?.value, y: down?.value, z: value, colorscale: "Viridis", colorbar: colorBar(unit ?? ""), ...(isLevel && { zmin: floor(), zmax: 0 }) }],
    { xaxis: axis(along?.label ?? "Column"), yaxis: axis(down?.label ?? "Row") },
  ];
  return { label: joined(outer, label), plot: () => draw(CHART, value.length <= 2 ? lines : map), rank: TELLING.test(name) ? 0 : 3 };
}

function listPlots(parts, outer = "") {
  const lists = parts.filter(({ kind, value }) => kind === "list" && value.length > 2);
  const matrices = parts.filter(({ kind }) => kind === "matrix");
  const sets = matrices.length ? [] : [...Map.groupBy(lists, ({ value }) => value.length).values()];
  const tables = parts.filter(({ kind, value }) => kind === "rows" && value.length > 1);
  return [
    ...matrices.map((part) => matrixPlot(outer, part, lists)),
    ...sets.flatMap((set) => columnPlots(outer, set.map((list) => ({ ...list, values: list.value })))),
    ...tables.flatMap((part) =>
      columnPlots(joined(outer, part.label), columnsOf(part).map((column) => ({ ...column, values: column.cells.map((cell) => cell?.value ?? null) }))),
    ),
    ...parts.filter(({ kind }) => kind === "group").flatMap((part) => listPlots(part.parts, joined(outer, part.label))),
  ];
}

function barPlots(parts) {
  const figures = flattened(parts, 1)
    .filter(({ kind, unit, value }) => kind === "figure" && unit?.startsWith("dB") && value !== 0)
    .sort((a, b) => a.name.includes(".") - b.name.includes("."))
    .slice(0, MOST_BARS);
  const bars = () => ({
    type: "bar", orientation: "h", y: figures.map(({ label }) => label), x: figures.map(({ value }) => value),
    marker: { color: color("realized") }, texttemplate: "%{x:.2f}", textposition: "outside", cliponaxis: false, hoverinfo: "skip",
  });
  const plot = () => draw(CHART, () => [[bars()], { xaxis: axis("Decibels"), yaxis: axis("", { automargin: true, autorange: "reversed", dtick: 1 }) }]);
  return figures.length > 1 ? [{ label: "Figures in decibels", plot }] : [];
}

/** The picker and the chart, and `draw` to call once they are on the page. */
export function resultPlot(parts, request) {
  const before = request.antenna ? [["Before", request.antenna]] : [];
  const returned = flattened(parts).filter(({ kind }) => kind === "antenna");
  const patterns = returned.map(({ label, value }) => patternPlot(label === "Antenna" ? "Pattern" : joined(label, "Pattern"), [["Result", value], ...before]));
  const plots = [
    ...patterns,
    ...listPlots(parts).sort((a, b) => a.rank - b.rank),
    ...barPlots(parts),
    ...before.map(([, antenna]) => patternPlot("Pattern of the given antenna", [["Given", antenna]])),
  ];
  if (!plots.length) return { draw() {} };
  const select = choice("result-plot", plots.map(({ label }, n) => [String(n), label]), "0", drawChosen);
  const chart = element("div", { id: CHART, class: "chart", role: "group", "aria-label": "Plot of the result" });
  async function drawChosen() {
    const { value } = select;
    chart.setAttribute("aria-busy", true);
    try {
      await plots[value].plot(() => select.isConnected && select.value === value);
    } catch (error) {
      say(`No plot: ${errorsOf(error)[0].message}`, "error");
    }
    chart.setAttribute("aria-busy", false);
  }
  return { picker: [element("label", { for: select.id }, "Plot"), select], chart, draw: drawChosen };
}
