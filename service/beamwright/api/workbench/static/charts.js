// The plots. They show the service's numbers as they come, and no text of the user's.

import { byId } from "./dom.js";

const styles = getComputedStyle(document.documentElement);
export const color = (name) => styles.getPropertyValue(`--${name}`).trim();
const CYCLIC = [[0, "#e9e2ee"], [0.25, "#4d8fe0"], [0.5, "#4a3470"], [0.75, "#d9714f"], [1, "#e9e2ee"]];
const CONFIG = {
  showSendToCloud: false,
  displaylogo: false,
  showTips: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]],
};
// Dots are slow to draw, so a larger grid becomes cells, and an unchanged layout is left alone.
const MOST_DOTS = 300;
const pictures = new Map();
const lastDrawn = new Map();
const resizing = new ResizeObserver((entries) => {
  for (const { target } of entries) lastDrawn.get(target.id)?.();
});

export function axis(title, more = {}) {
  const lines = { gridcolor: color("rule"), linecolor: color("edge"), zeroline: false };
  return { title: { text: title, standoff: 5, font: { size: 11 } }, ...lines, ...more };
}

/** `describe(width, height)` gives the traces and the layout; it runs again when the size changes. */
export function draw(id, describe, picture) {
  pictures.set(id, picture);
  const node = byId(id);
  const redraw = () => {
    const [width, height] = [node.clientWidth, node.clientHeight];
    if (!width || !height) return;
    const [traces, layout] = describe(width, height);
    const shared = {
      width,
      height,
      margin: { l: 48, r: 12, t: 8, b: 38 },
      paper_bgcolor: color("panel"),
      plot_bgcolor: color("panel"),
      font: { color: color("muted"), size: 11, family: getComputedStyle(node).fontFamily },
      modebar: { bgcolor: color("panel"), color: color("muted"), activecolor: color("realized") },
      showlegend: false,
      hoverdistance: id === "map" ? 3 : 20,
    };
    const modeBarButtons = layout.scene ? [["resetCameraLastSave3d"]] : !layout.polar && CONFIG.modeBarButtons;
    Plotly.react(node, traces, { ...shared, ...layout }, { ...CONFIG, modeBarButtons, displayModeBar: modeBarButtons && "hover" });
  };
  lastDrawn.set(id, redraw);
  resizing.observe(node);
  redraw();
}

export const colorBar = (text, more) => ({ title: { text, font: { size: 11 } }, thickness: 9, outlinewidth: 0, xpad: 4, ...more });
export const SERIES = ["realized", "ideal", "good", "held", "error", "warning", "muted"];
/** What is added to a pattern's levels to show them on the chosen axis. */
export const levelOffset = (pattern, view) => (view.level === "dbi" ? pattern.peak_directivity_dbi : 0);
export const levelUnit = (view) => (view.level === "dbi" ? "dBi" : "dB");
export const raised = (levels, offset) => (offset ? levels.map((level) => (level === null ? null : level + offset)) : levels);

export const weightColors = (isPhase) =>
  isPhase ? { colorscale: CYCLIC, colorbar: colorBar("deg", { dtick: 90 }) } : { colorscale: "Viridis", colorbar: colorBar("|w|") };

export function drawNotice(id, text) {
  const annotations = [{ text, x: 0.5, y: 0.5, xref: "paper", yref: "paper", showarrow: false }];
  draw(id, () => [[], { xaxis: { visible: false }, yaxis: { visible: false }, annotations }]);
}

export function drawAgain() {
  for (const redraw of lastDrawn.values()) redraw();
}

export function drawMap({ analysis, map }, view) {
  const inUv = map.u !== null;
  const [x, y] = inUv ? ["u", "v"] : ["phi_deg", "theta_deg"];
  const [top, unit] = [levelOffset(map, view), levelUnit(view)];
  const image = {
    type: "heatmap",
    x: map[x],
    y: map[y],
    z: map.power_db.map((levels) => raised(levels, top)),
    transpose: inUv,
    zmin: top + Number(view.floor_db),
    zmax: top,
    zsmooth: "fast",
    colorscale: "Viridis",
    colorbar: colorBar(unit),
    hoverongaps: false,
    hovertemplate: `%{z:.2f} ${unit} at ${inUv ? "u %{x:.3f}, v %{y:.3f}" : "θ %{y:.1f}°, φ %{x:.1f}°"}<extra></extra>`,
  };
  const marks = (lobes, name, symbol, fill) => {
    const shown = lobes.filter((lobe) => lobe && (!inUv || lobe.theta_deg <= 90.001));
    return {
      x: shown.map((lobe) => lobe[x]),
      y: shown.map((lobe) => lobe[y]),
      mode: "markers",
      marker: { symbol, size: 9, color: fill, line: { color: "white", width: 0.5 } },
      hovertemplate: `${name}<extra></extra>`,
    };
  };
  const traces = [
    image,
    marks([analysis.peak_sidelobe], "Peak sidelobe", "triangle-down", "#e5483b"),
    marks(analysis.grating_lobes, "Grating lobe", "diamond", "#b04fd0"),
  ];
  const cosine = () => ({ range: [-1.02, 1.02], dtick: 0.5, constrain: "domain" });
  draw("map", () => [
    traces,
    {
      uirevision: x,
      xaxis: inUv ? axis("u", cosine()) : axis("φ (°)", { range: [-180, 180], dtick: 90 }),
      yaxis: inUv ? axis("v", { ...cosine(), scaleanchor: "x" }) : axis("θ (°)", { range: [0, 180], dtick: 30 }),
      shapes: inUv ? [{ type: "circle", x0: -1, x1: 1, y0: -1, y1: 1, line: { color: color("edge"), width: 1.5 } }] : [],
    },
  ]);
}

export const extent = (values) => values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b));

/** Whether the positions take most of the crossings of their rows and columns, one each. */
function fillsGrid(x, y) {
  const [columns, rows] = [new Set(x).size, new Set(y).size];
  const distinct = new Set(x.map((value, n) => `${value} ${y[n]}`)).size;
  return Math.min(columns, rows) > 1 && distinct === x.length && columns * rows < 1.5 * x.length;
}

export function drawLayout({ excitations, unit }, view) {
  const [across, up] = view.plane;
  const [x, y, isPhase] = [excitations[across], excitations[up], view.color_by === "phase_deg"];
  const { amplitude, [view.color_by]: values } = excitations.realized;
  const picture = JSON.stringify([x, y, values, amplitude, unit, view.plane, isPhase]);
  if (picture === pictures.get("layout")) return;

  const [low, high] = isPhase ? [-180, 180] : [0, 1];
  const scale = weightColors(isPhase);
  const axes = () => ({
    xaxis: axis(`${across} (${unit})`, { showgrid: false }),
    yaxis: axis(`${up} (${unit})`, { showgrid: false, scaleanchor: "x" }),
  });
  if (x.length > MOST_DOTS && fillsGrid(x, y)) {
    const z = values.map((value, n) => (amplitude[n] > 0 ? value : null));
    const gap = x.length <= 2500 ? 1 : 0;
    const hovertemplate = "%{z:.3f} at %{x:.4g}, %{y:.4g}<extra></extra>";
    const cells = { type: "heatmap", x, y, z, zmin: low, zmax: high, xgap: gap, ygap: gap, hoverongaps: false, hovertemplate };
    draw("layout", () => [[{ ...cells, ...scale }], axes()], picture);
    return;
  }
  const dots = (isOn, marker) => {
    const numbers = [...x.keys()].filter((n) => amplitude[n] > 0 === isOn);
    const pick = (list) => numbers.map((n) => list[n]);
    return {
      x: pick(x),
      y: pick(y),
      customdata: numbers,
      mode: "markers",
      marker: isOn ? { color: pick(values), ...marker } : marker,
      hovertemplate: `Element %{customdata}: ${isOn ? "%{marker.color:.3f}" : "off"}<extra></extra>`,
    };
  };
  draw("layout", (width, height) => {
    const pixels = Math.min((width - 130) / extent(x), (height - 70) / extent(y));
    const pitch = Math.max(Math.sqrt((extent(x) * extent(y)) / x.length), Math.max(extent(x), extent(y)) / x.length);
    const size = Math.min(Math.max(0.85 * pixels * pitch || 14, 2.5), 14);
    return [
      [dots(true, { size, cmin: low, cmax: high, ...scale }), dots(false, { size, symbol: "circle-open", color: color("edge") })],
      axes(),
    ];
  }, picture);
}

export function drawHistogram(levels_db, limit_db) {
  const limit = { type: "line", yref: "paper", x0: limit_db, x1: limit_db, y0: 0, y1: 1 };
  draw("histogram", () => [
    [{ type: "histogram", x: levels_db, marker: { color: color("good") }, opacity: 0.75 }],
    {
      margin: { l: 38, r: 4, t: 6, b: 36 },
      bargap: 0.08,
      xaxis: axis("Peak sidelobe (dB)", { fixedrange: true }),
      yaxis: axis("Trials", { fixedrange: true }),
      shapes: limit_db === undefined ? [] : [{ ...limit, line: { color: color("error"), width: 1.5, dash: "dot" } }],
    },
  ]);
}
