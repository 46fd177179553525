// The grating-lobe diagram (Mailloux, Phased Array Antenna Handbook, eqs 1.72 to 1.77).
//
// The beam repeats on the reciprocal of the lattice that the driven elements stand on. A lobe is
// visible while the beam is within a unit circle about that lobe's mirror place at broadside.

import { axis, color, draw, drawNotice, extent } from "./charts.js";
import { lengthFactor, unitOf, unitVector } from "./units.js";

// In wavelengths: positions closer than the first are one, and a finer lattice than the second is none.
const [SAME, FINEST] = [1e-6, 0.02];
const MOST_CIRCLES = 40;
const MOST_ORDERS = 30;
// The climb to the array factor's peak: its last step in u and v, and a bound on its time.
const [LAST_STEP, MOST_STEPS] = [1e-6, 200];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1];
const cross = (a, b) => a[0] * b[1] - a[1] * b[0];
const less = (a, times, b) => [a[0] - times * b[0], a[1] - times * b[1]];
const size = (a) => Math.hypot(...a);

/** The shortest one or two vectors whose whole multiples give all of `vectors`: Euclid's algorithm in the plane. */
function reduced(vectors) {
  for (;;) {
    const [a, b, c] = vectors.filter((vector) => size(vector) > SAME).sort((p, q) => size(p) - size(q));
    if (!b || size(a) < FINEST) return a ? [a] : [];
    const times = dot(a, b) / dot(a, a);
    if (Math.abs(times) > 0.5 + SAME) vectors = [a, less(b, Math.round(times), a), ...(c ? [c] : [])];
    else if (!c) return [a, b];
    else {
      const rest = less(c, Math.round(cross(a, c) / cross(a, b)), b);
      vectors = [a, b, less(rest, Math.round(dot(rest, a) / dot(a, a)), a)];
    }
  }
}

/** The driven elements, placed in wavelengths at the operating frequency; none unless they lie flat. */
function drivenElements(antenna, { x, y, z, realized: { amplitude, phase_deg } }) {
  const ratio = antenna.operating_frequency_hz / antenna.frequency_hz || 1;
  const scale = ratio * lengthFactor(unitOf(antenna), "wavelength", antenna.frequency_hz);
  const driven = [...x.keys()].filter((n) => amplitude[n] > 0);
  if (extent(z) * scale > SAME) return [];
  const place = (n) => [(x[n] - x[driven[0]]) * scale, (y[n] - y[driven[0]]) * scale];
  return driven.map((n) => ({ place: place(n), amplitude: amplitude[n], turns: phase_deg[n] / 360 }));
}

/** The reciprocal basis in u and v: one vector for a line, and none without a lattice. */
function reciprocalBasis(elements) {
  let basis = [];
  for (const { place } of elements) {
    basis = reduced([...basis, place]);
    if (basis.length && size(basis[0]) < FINEST) return [];
  }
  const [a, b] = basis;
  if (!b) return basis.map(() => a.map((part) => part / dot(a, a)));
  return [[b[1], -b[0]], [-a[1], a[0]]].map((vector) => vector.map((part) => part / cross(a, b)));
}

/** The array factor's maximum next to `start`, by steps along the basis that halve when none gains. */
function factorPeak(elements, basis, start) {
  const level = (uv) => {
    let [real, imag] = [0, 0];
    for (const { place, amplitude, turns } of elements) {
      const phase = 2 * Math.PI * (turns + dot(place, uv));
      real += amplitude * Math.cos(phase);
      imag += amplitude * Math.sin(phase);
    }
    return Math.hypot(real, imag);
  };
  let best = { uv: start, level: level(start) };
  // Well within one lobe.
  let step = 0.1 / Math.max(...elements.map(({ place }) => size(place)));
  for (let n = 0; n < MOST_STEPS && step > LAST_STEP; n++) {
    const around = basis.flatMap((along) => [step, -step].map((length) => less(best.uv, length / size(along), along)));
    const higher = around.map((uv) => ({ uv, level: level(uv) })).reduce((p, q) => (q.level > p.level ? q : p), best);
    if (higher === best) step /= 2;
    best = higher;
  }
  return best.uv;
}

/** The lattice repeats the array factor's peak, from which the element pattern pulls the measured one aside. */
function beamPlaces(antenna, { peak, difference }, elements, basis) {
  const { operating_frequency_hz, weights, subarrays, feed, hardware, steer } = antenna;
  const isPlain = !(operating_frequency_hz || weights || subarrays || feed || hardware || difference);
  if (isPlain) return [unitVector(steer).slice(0, 2)];
  return (difference?.lobes ?? [peak]).map(({ u, v }) => factorPeak(elements, basis, [u, v]));
}

export function drawLobeDiagram({ antenna, analysis, excitations }) {
  const elements = drivenElements(antenna, excitations);
  const basis = reciprocalBasis(elements);
  if (!basis.length) return drawNotice("map", "The elements form no flat lattice,<br>so no lobe repeats the beam.");
  const [a, b = [0, 0]] = basis;
  const isLine = basis.length === 1;
  const nearest = Math.min(...basis.map(size));
  const reach = Math.min(Math.max(nearest + 1.1, 1.5), 6);
  const most = Math.ceil((2 * (reach + 1)) / nearest);
  if (most > MOST_ORDERS) return drawNotice("map", "The spacing gives too many lobes to draw here.");
  const orders = Array.from({ length: 2 * most + 1 }, (_, n) => n - most);
  const offsets = orders
    .flatMap((p) => (isLine ? [0] : orders).map((q) => [p * a[0] + q * b[0], p * a[1] + q * b[1]]))
    .filter((offset) => size(offset) > SAME && Math.max(...offset.map(Math.abs)) < reach + 1);
  // A line's lobes are cones about it, which are straight lines here.
  const onLine = (place) => a.map((part) => (part * dot(place, a)) / dot(a, a));
  const beams = beamPlaces(antenna, analysis, elements, basis).map((place) => (isLine ? onLine(place) : place));
  // The two lobes of a pair in antiphase repeat one another.
  const isBeam = (lobe) => beams.some((beam) => size(less(lobe, 1, beam)) < 10 * LAST_STEP);
  const lobes = beams.flatMap((beam) => offsets.map((offset) => less(beam, -1, offset))).filter((lobe) => !isBeam(lobe));
  const isVisible = (lobe) => size(lobe) <= 1 + 1e-7;
  const across = [-a[1], a[0]].map((part) => (2 * reach * part) / size(a));
  const marks = (points, name, swatch, symbol) => {
    const drawn = isLine ? points.flatMap((point) => [less(point, 1, across), point, less(point, -1, across), [null, null]]) : points;
    return {
      x: drawn.map(([u]) => u), y: drawn.map(([, v]) => v), name, mode: isLine ? "lines" : "markers", line: { color: color(swatch) },
      marker: { color: color(swatch), size: 8, symbol }, hovertemplate: "u %{x:.3f}, v %{y:.3f}",
    };
  };
  const circle = ([u, v], swatch, tint) => ({
    type: "circle", layer: "below", x0: u - 1, x1: u + 1, y0: v - 1, y1: v + 1, line: { color: color(swatch), width: 1 }, fillcolor: `${color(tint)}20`,
  });
  const cosine = () => ({ range: [-reach, reach], constrain: "domain", showgrid: false });
  draw("map", () => [
    [
      marks(lobes.filter((lobe) => !isVisible(lobe)), "Hidden lobe", "muted", "diamond"),
      marks(lobes.filter(isVisible), "Visible lobe", "error", "diamond"),
      marks(beams, "Beam", "realized", "circle"),
    ],
    {
      uirevision: "lobes",
      showlegend: true,
      legend: { orientation: "h", x: 0.5, xanchor: "center", y: 1, yanchor: "bottom" },
      xaxis: axis("u", cosine()),
      yaxis: axis("v", { ...cosine(), scaleanchor: "x" }),
      shapes: [...(isLine || offsets.length > MOST_CIRCLES ? [] : offsets.map((offset) => circle(offset, "edge", "muted"))), circle([0, 0], "realized", "realized")],
    },
  ]);
}
