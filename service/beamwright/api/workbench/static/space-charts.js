// The pattern and the elements in three dimensions.

import { color, colorBar, draw, extent, levelOffset, levelUnit, weightColors } from "./charts.js";
import { narrowest, range } from "./cuts.js";
import { DEGREE } from "./units.js";

// A finer surface takes longer to build than a slider may wait.
const [FINEST_DEG, COARSEST_DEG] = [1.5, 3];
const MARGIN = { l: 0, r: 0, t: 0, b: 0 };

/** The whole sphere, with a sample on the peak however narrow the beam is. */
export function surfaceGrid(analysis) {
  const { theta_deg, phi_deg } = analysis.peak;
  const wanted = Math.min(Math.max(narrowest(analysis) / 3, FINEST_DEG), COARSEST_DEG);
  const steps = Math.round(theta_deg / wanted);
  const [start, step] = steps ? [0, theta_deg / steps] : [theta_deg, wanted];
  return { type: "theta_phi", theta_deg: { start, stop: 180, step }, phi_deg: range(phi_deg, phi_deg + 360, 1 + Math.round(240 / wanted)) };
}

function scene(titles, ranges, eye, more) {
  const sizes = ranges.map(([low, high]) => high - low);
  const [x, y, z] = sizes.map((size) => size / Math.max(...sizes));
  const axes = ["xaxis", "yaxis", "zaxis"].map((name, n) => [name, {
    title: { text: titles[n], font: { size: 11 } }, range: ranges[n], gridcolor: color("rule"), zerolinecolor: color("edge"),
    tickfont: { size: 10 }, nticks: sizes[n] < Math.max(...sizes) / 3 ? 2 : 5, showspikes: false, ...more,
  }]);
  return { ...Object.fromEntries(axes), aspectmode: "manual", aspectratio: { x, y, z }, camera: { eye: { x: 0.6 * eye, y: -eye, z: 0.55 * eye } } };
}

/** The three axes, and the horizon at the level of the peak. */
function guides() {
  const turn = Array.from({ length: 73 }, (_, n) => 5 * n * DEGREE);
  const shared = { type: "scatter3d", hoverinfo: "skip", line: { color: color("edge"), width: 2 } };
  const along = (n) => [0, 1, 2].flatMap((axis) => [0, Number(axis === n), null]);
  const text = [..."xyz"].flatMap((name) => ["", name, ""]);
  return [
    { ...shared, mode: "lines", x: turn.map(Math.cos), y: turn.map(Math.sin), z: turn.map(() => 0) },
    { ...shared, mode: "lines+text", x: along(0), y: along(1), z: along(2), text, textfont: { color: color("ink"), size: 13 } },
  ];
}

/** The distance from the origin is the level above the floor. */
export function drawSurface({ map }, view) {
  const [floor, top, unit] = [Number(view.floor_db), levelOffset(map, view), levelUnit(view)];
  const radii = map.power_db.map((levels) => levels.map((level) => Math.max(1 - level / floor, 0)));
  // Rings that are all below the floor, as behind a ground plane, would only cost time.
  const rings = radii.slice(0, radii.findLastIndex((ring) => ring.some(Boolean)) + 2);
  const each = (value) => rings.map((ring, row) => ring.map((radius, n) => value(radius, map.theta_deg[row] * DEGREE, map.phi_deg[n] * DEGREE)));
  const z = each((radius, theta) => radius * Math.cos(theta));
  const surface = {
    type: "surface",
    x: each((radius, theta, phi) => radius * Math.sin(theta) * Math.cos(phi)),
    y: each((radius, theta, phi) => radius * Math.sin(theta) * Math.sin(phi)),
    z,
    surfacecolor: each((radius) => top + floor * (1 - radius)),
    cmin: top + floor,
    cmax: top,
    colorscale: "Viridis",
    colorbar: colorBar(unit, { len: 0.85 }),
    lighting: { ambient: 0.85, diffuse: 0.35, specular: 0.05 },
    hoverinfo: "skip",
    contours: { x: { highlight: false }, y: { highlight: false }, z: { highlight: false } },
  };
  const lowest = z.some((ring) => ring.some((height) => height < -0.05)) ? -1 : -0.05;
  const ranges = [[-1.1, 1.1], [-1.1, 1.1], [lowest, 1.1]];
  const scale = lowest < -0.5 ? 1.15 : 0.8;
  draw("map", () => [[surface, ...guides()], { uirevision: "surface", margin: MARGIN, scene: scene([], ranges, scale, { visible: false }) }]);
}

export function drawGeometry({ excitations, unit }, view) {
  const isPhase = view.color_by === "phase_deg";
  const { amplitude, [view.color_by]: values } = excitations.realized;
  const coordinates = [excitations.x, excitations.y, excitations.z];
  const margin = 0.06 * Math.max(...coordinates.map(extent)) || 1;
  const ranges = coordinates.map((list) => [Math.min(...list) - margin, Math.max(...list) + margin]);
  const dots = (isOn, marker) => {
    const numbers = [...amplitude.keys()].filter((n) => amplitude[n] > 0 === isOn);
    const [x, y, z, colors] = [...coordinates, values].map((list) => numbers.map((n) => list[n]));
    const hovertemplate = `Element %{customdata}: ${isOn ? "%{marker.color:.3f}" : "off"}<extra></extra>`;
    return { type: "scatter3d", mode: "markers", x, y, z, customdata: numbers, marker: { color: colors, line: { color: color("edge"), width: numbers.length > 500 ? 0 : 1 }, ...marker }, hovertemplate };
  };
  draw("layout", (width, height) => {
    const size = Math.min(Math.max((0.2 * Math.min(width, height)) / Math.sqrt(amplitude.length), 1.2), 4);
    const [cmin, cmax] = isPhase ? [-180, 180] : [0, 1];
    const traces = [dots(true, { size, cmin, cmax, ...weightColors(isPhase) }), dots(false, { size: 0.7 * size, color: color("edge") })];
    return [traces, { uirevision: "geometry", margin: MARGIN, scene: scene([..."xyz"].map((name) => `${name} (${unit})`), ranges, extent(excitations.z) > 4 * margin ? 1.9 : 1.3) }];
  });
}
