// Asks for the cuts on show: of the antenna, its ideal twin, other frequencies and the held design.
//
// A plan has `panes`, each with a title, and `fetch(ask)`, which gives one curve for each pane.

import { errorsOf, post } from "./api.js";
import { fixed } from "./dom.js";
import { parsedList } from "./inputs.js";
import { DEGREE, inPair, unitVector } from "./units.js";

const MOST_FREQUENCIES = 6;
const FREQUENCY_COLORS = ["good", "error", "warning", "muted", "ink", "edge"];
const SAMPLES_PER_BEAMWIDTH = 10;
// Scan planes closer than this count as one.
const SAME_PLANE_DEG = 3;
const FLAT = ["linear", "rectangular", "triangular", "concentric_rings"];

export const range = (start, stop, count) => ({ start, stop, count });
export const narrowest = ({ beamwidth }) => Math.min(beamwidth.scan_plane_deg ?? 90, beamwidth.cross_plane_deg ?? 90);
const vectorOf = ({ theta_deg, phi_deg }) => unitVector({ theta_deg, phi_deg });
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

function sampleCount(span_deg, analysis) {
  return 1 + 2 * Math.round(Math.min(Math.max((SAMPLES_PER_BEAMWIDTH * span_deg) / narrowest(analysis), 720), 4000) / 2);
}

/** Whether the front half shows all that there is to see. */
function looksAhead({ antenna: { array }, analysis }) {
  const isFlat = FLAT.includes(array.type) || (array.type === "custom" && ![array.z ?? []].flat().some(Boolean));
  return isFlat && [analysis.peak, analysis.peak_sidelobe].every((lobe) => !lobe || lobe.theta_deg <= 90.001);
}

const principal = () => ({
  panes: ({ pattern }) => [`θ (°) in the scan plane, φ = ${fixed(pattern.phi_deg[0], 1, "°")}`, "Angle (°) from the peak, across"],
  async fetch(ask) {
    const pattern = await ask();
    return { pattern, curves: [pattern.theta_deg, pattern.offset_deg].map((x, n) => ({ x, y: pattern.power_db[n] })) };
  },
});

function azimuthAndElevation(design) {
  const { azimuth_deg, elevation_deg } = design.analysis.peak;
  const around = (most) => range(-most, most, sampleCount(2 * most, design.analysis));
  const only = (angle) => range(angle, angle, 1);
  return {
    panes: () => [`Azimuth (°) at elevation ${fixed(elevation_deg, 1, "°")}`, `Elevation (°) at azimuth ${fixed(azimuth_deg, 1, "°")}`],
    async fetch(ask) {
      const [pattern, upright] = await Promise.all([
        ask({ type: "az_el", azimuth_deg: around(looksAhead(design) ? 90 : 180), elevation_deg: only(elevation_deg) }),
        ask({ type: "az_el", azimuth_deg: only(azimuth_deg), elevation_deg: around(90) }),
      ]);
      return { pattern, curves: [{ x: pattern.azimuth_deg, y: pattern.power_db.flat() }, { x: upright.elevation_deg, y: upright.power_db.flat() }] };
    },
  };
}

/** The great circle from the peak through the highest sidelobe, with a sample on each. */
function throughSidelobe(design) {
  const { peak, peak_sidelobe: lobe } = design.analysis;
  const [from, to] = [vectorOf(peak), vectorOf(lobe)];
  let aside = to.map((part, n) => part - dot(from, to) * from[n]);
  const apart_deg = Math.atan2(Math.hypot(...aside), dot(from, to)) / DEGREE;
  // Every great circle holds a lobe straight behind the peak, so take the scan plane.
  if (Math.hypot(...aside) < 1e-6) aside = vectorOf({ ...peak, theta_deg: peak.theta_deg + 90 });
  const size = Math.hypot(...aside);
  const at = (angle) => from.map((part, n) => part * Math.cos(angle * DEGREE) + (aside[n] / size) * Math.sin(angle * DEGREE));
  const [middle, span] = looksAhead(design) ? [Math.atan2(aside[2] / size, from[2]) / DEGREE, 180] : [0, 360];
  const count = sampleCount(span, design.analysis);
  const x = [0, apart_deg, ...Array.from({ length: count }, (_, n) => middle + span * (n / (count - 1) - 0.5))].sort((a, b) => a - b);
  const grid = { type: "points", directions: x.map((angle) => inPair(at(angle), "θ, φ")) };
  return {
    panes: () => [`Angle (°) from the peak, towards the sidelobe at θ ${fixed(lobe.theta_deg, 1, "°")}, φ ${fixed(lobe.phi_deg, 1, "°")}`],
    lobe_deg: apart_deg,
    async fetch(ask) {
      const pattern = await ask(grid);
      return { pattern, curves: [{ x, y: pattern.power_db.flat() }] };
    },
  };
}

function otherFrequencies(antenna, text, faults) {
  const frequencies_hz = parsedList(text, 1e9);
  if (!frequencies_hz.length) return [];
  if (!antenna.frequency_hz) faults.push("Other frequencies need the design frequency; enter it on the left.");
  else if (frequencies_hz.length > MOST_FREQUENCIES || !frequencies_hz.every((value) => typeof value === "number" && value > 0)) {
    faults.push(`Give up to ${MOST_FREQUENCIES} frequencies in GHz, as in 9.5, 10.5.`);
  } else return frequencies_hz;
  return [];
}

export async function fetchCuts(design, held, view, signal) {
  const { antenna, analysis } = design;
  const faults = held?.fault ? [held.fault] : [];
  const kind = view.cut === "sidelobe" && !analysis.peak_sidelobe ? "principal" : view.cut;
  if (kind !== view.cut) faults.push("This pattern has no sidelobe, so these are the principal cuts.");
  const plan = { principal, az_el: azimuthAndElevation, sidelobe: throughSidelobe }[kind](design);
  const series = async (name, color, request) => ({ name, color, ...(await plan.fetch((grid) => post("v1/patterns", { ...request, grid }, signal))) });
  const extra = (name, color, request) =>
    series(name, color, request).catch((error) => {
      if (signal.aborted || error.status === 503) throw error;
      faults.push(`${name}: ${errorsOf(error)[0].message}`);
    });
  const frequencies_hz = otherFrequencies(antenna, view.frequencies_ghz, faults);
  // With more to compare, the ideal twin would only crowd the plot.
  const hasIdeal = (antenna.hardware || antenna.subarrays?.hardware) && !held?.antenna && !frequencies_hz.length;
  const ownName = frequencies_hz.length ? `${(antenna.operating_frequency_hz ?? antenna.frequency_hz) / 1e9} GHz` : held?.antenna ? "Current" : "Realized";
  const [own, ...others] = await Promise.all([
    series(ownName, "realized", { antenna }),
    hasIdeal && series("Ideal", "ideal", { antenna, excitation: "ideal" }),
    held?.antenna && extra("Held", "held", { antenna: held.antenna }),
    ...frequencies_hz.map((hz, n) => extra(`${hz / 1e9} GHz`, FREQUENCY_COLORS[n], { antenna: { ...antenna, operating_frequency_hz: hz } })),
  ]);
  const cuts = { own, others: others.filter(Boolean), panes: plan.panes(own), lobe_deg: plan.lobe_deg, faults, warnings: own.pattern.warnings };
  if (kind !== "principal") return cuts;

  // Principal cuts run through each pattern's own peak, which may lie in another plane.
  const { theta_deg, phi_deg: [phi_deg] } = own.pattern;
  const isAside = ({ pattern }) => 180 - Math.abs(180 - Math.abs(pattern.phi_deg[0] - phi_deg)) > SAME_PLANE_DEG;
  const named = (other) => (isAside(other) ? { ...other, name: `${other.name}, φ = ${fixed(other.pattern.phi_deg[0], 0, "°")}` } : other);
  return {
    ...cuts,
    others: cuts.others.filter((other) => other.name !== "Ideal" || !isAside(other)).map(named),
    scanPlane: { phi_deg, theta_deg: range(theta_deg[0], theta_deg.at(-1), Math.min(theta_deg.length, 2001)) },
  };
}
