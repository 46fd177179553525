// Draws the cuts side by side, on Cartesian or polar axes.

import { axis, color, draw, levelOffset, levelUnit, raised } from "./charts.js";
import { byId, element, fixed } from "./dom.js";

const suffix = (pane) => (pane ? pane + 1 : "");

function showKey({ own, others, faults }, envelope) {
  const entry = ({ name, color: swatch }, kind) => element("li", { class: kind, style: `--swatch: var(--${swatch})` }, name);
  const band = envelope ? [entry({ name: "5th to 95th percentile", color: "good" }, "band")] : [];
  byId("key").replaceChildren(...[own, ...others].map((series) => entry(series)), ...band);
  Object.assign(byId("cuts-note"), { textContent: faults.join(" "), hidden: !faults.length });
}

function cartesianAxes({ own, panes }, levels, title) {
  const domains = panes.length > 1 ? [[0, 0.58], [0.61, 1]] : [[0, 1]];
  const entries = panes.flatMap((name, pane) => {
    const { x } = own.curves[pane];
    const shared = pane ? { anchor: "x2", matches: "y", showticklabels: false } : {};
    return [
      [`xaxis${suffix(pane)}`, axis(name, { domain: domains[pane], anchor: `y${suffix(pane)}`, range: [x[0], x.at(-1)], nticks: 12 })],
      [`yaxis${suffix(pane)}`, axis(pane ? "" : title, { range: [...levels], ...shared })],
    ];
  });
  return Object.fromEntries(entries);
}

function polarAxes({ own, panes }, levels, unit) {
  const lines = () => ({ gridcolor: color("rule"), linecolor: color("edge") });
  const angles = Array.from({ length: 12 }, (_, n) => 30 * n - 150);
  const share = 1 / panes.length;
  const entries = panes.map((_, pane) => {
    const { x } = own.curves[pane];
    const isHalf = x[0] >= -90.5 && x.at(-1) <= 90.5;
    // A whole circle takes no tick below zero.
    const tickvals = isHalf ? angles : angles.map((angle) => (angle + 360) % 360);
    return [`polar${suffix(pane)}`, {
      domain: { x: [pane * share + 0.05, (pane + 1) * share - 0.05] },
      sector: isHalf ? [0, 180] : [0, 360],
      bgcolor: color("panel"),
      angularaxis: { ...lines(), rotation: 90, direction: "clockwise", tickvals, ticktext: angles.map((angle) => fixed(angle, 0, "°")) },
      radialaxis: { ...lines(), range: [...levels], nticks: 5, tickangle: 0, tickfont: { size: 10 } },
    }];
  });
  const annotations = panes.map((name, pane) => ({
    text: `${name}; ${unit}`, xref: "paper", yref: "paper", x: (pane + 0.5) * share, y: 0, xanchor: "center", yanchor: "top", yshift: -20, showarrow: false,
  }));
  return { ...Object.fromEntries(entries), annotations, margin: { l: 12, r: 12, t: 24, b: 42 } };
}

export function drawCuts({ analysis, cuts, envelope }, view) {
  const { own, others } = cuts;
  const [floor, unit, isPolar] = [Number(view.floor_db), levelUnit(view), view.axes === "polar"];
  const offset = levelOffset(own.pattern, view);
  const top = Math.max(...[own, ...others].map(({ pattern }) => levelOffset(pattern, view)));
  const levels = [top + floor, top - (isPolar ? 0 : 0.05 * floor)];
  const trace = (pane, x, y, more) =>
    isPolar
      ? { type: "scatterpolar", subplot: `polar${suffix(pane)}`, theta: x, r: y.map((level) => Math.max(level, levels[0])), hovertemplate: `%{r:.2f} ${unit} at %{theta:.2f}`, ...more }
      : { xaxis: `x${suffix(pane)}`, yaxis: `y${suffix(pane)}`, x, y, hovertemplate: `%{y:.2f} ${unit} at %{x:.2f}°`, ...more };
  const curves = (series) =>
    series.curves.map(({ x, y }, pane) => {
      const line = { color: color(series.color), width: series === own ? 1.6 : 1 };
      return trace(pane, x, raised(y, levelOffset(series.pattern, view)), { name: series.name, mode: "lines", line });
    });
  const edge = (y, more) => trace(0, envelope.theta_deg, raised(y, offset), { mode: "lines", line: { width: 0 }, hoverinfo: "skip", hovertemplate: "", ...more });
  const lobe_db = analysis.peak_sidelobe?.level_db;
  const level = lobe_db + offset;
  showKey(cuts, envelope);
  draw("cuts", () => {
    const traces = [
      ...(envelope ? [edge(envelope.p5_db), edge(envelope.p95_db, { fill: isPolar ? "tonext" : "tonexty", fillcolor: `${color("good")}70` })] : []),
      ...[...others, own].flatMap(curves),
    ];
    if (cuts.lobe_deg) traces.push(trace(0, [cuts.lobe_deg], [level], { name: "Peak sidelobe", mode: "markers", marker: { color: color("error"), size: 7 } }));
    const uirevision = [floor, view.level, view.cut].join();
    if (isPolar) return [traces, { uirevision, ...polarAxes(cuts, levels, unit) }];
    const marked = level > levels[0] ? [{ xref: "paper", yref: "y" }] : [];
    return [traces, {
      uirevision,
      ...cartesianAxes(cuts, levels, view.level === "dbi" ? "Directivity (dBi)" : "Relative power (dB)"),
      shapes: marked.map((place) => ({ ...place, type: "line", x0: 0, x1: 1, y0: level, y1: level, line: { color: color("error"), width: 1, dash: "dot" } })),
      annotations: marked.map((place) => ({
        ...place, text: `Peak sidelobe, whole sky: ${fixed(level, 1, ` ${unit}`)}`, x: 0, y: level,
        xanchor: "left", yanchor: "bottom", showarrow: false, font: { color: color("error"), size: 10 },
      })),
    }];
  });
}
