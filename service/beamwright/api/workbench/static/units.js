// The same antenna in another length unit, and the same direction in other coordinates.

import { isLength, mapped, model } from "./schema.js";
import { get } from "./state.js";

const SPEED_OF_LIGHT_M_S = 299_792_458;
const METRES = new Map([["m", 1], ["mm", 1e-3]]);
export const DEGREE = Math.PI / 180;
export const PAIRS = {
  "θ, φ": ["theta_deg", "phi_deg"],
  "Azimuth, elevation": ["azimuth_deg", "elevation_deg"],
  "u, v": ["u", "v"],
};

export const unitOf = (antenna) => antenna.length_unit ?? "wavelength";
export const unitSymbol = (unit = get("antenna.length_unit")) => (METRES.has(unit) ? unit : "λ");

// The last digits are rounding noise, which would turn 0.5 into 0.49999999999999994 on the way back.
const tidy = (value) => Number(value.toPrecision(14));

/** What turns a length in one unit into the other; NaN if that needs a frequency and there is none. */
export function lengthFactor(from, to, frequency_hz) {
  const metres = (unit) => METRES.get(unit) ?? (frequency_hz > 0 ? SPEED_OF_LIGHT_M_S / frequency_hz : NaN);
  return from === to ? 1 : metres(from) / metres(to);
}

export function scaled(value, factor) {
  if (Array.isArray(value)) return value.map((item) => scaled(item, factor));
  return typeof value === "number" && factor !== 1 ? tidy(value * factor) : value;
}

/** Every length in a model, times a factor. A part with a length unit of its own is left alone. */
export const withLengthsScaled = (schema, value, factor) =>
  mapped(schema, value, (inner, part) => {
    if (inner !== schema && inner.properties?.length_unit) return part;
    return isLength(inner) ? scaled(part, factor) : undefined;
  });

/** Null if a length cannot be converted for want of the design frequency. */
export function inUnit(antenna, unit) {
  const factor = lengthFactor(unitOf(antenna), unit, antenna.frequency_hz);
  const converted = withLengthsScaled(model("Antenna"), antenna, factor);
  let lost = false;
  mapped(model("Antenna"), antenna, (schema, part) => {
    lost ||= Number.isNaN(factor) && isLength(schema) && [part].flat().some(Boolean);
  });
  return lost ? null : { ...(Number.isNaN(factor) ? antenna : converted), length_unit: unit };
}

/** Which pair a direction is given in, if any. */
export const pairOf = (direction) => Object.keys(PAIRS).find((pair) => PAIRS[pair].some((name) => direction?.[name] != null));

export function unitVector(direction) {
  const pair = pairOf(direction) ?? "θ, φ";
  const [first, second] = PAIRS[pair].map((name) => direction?.[name] ?? 0);
  if (pair === "u, v") {
    const depth = 1 - first ** 2 - second ** 2;
    return [first, second, Math.sqrt(Math.abs(depth) < 1e-13 ? 0 : depth)];
  }
  const [a, b] = [first * DEGREE, second * DEGREE];
  if (pair === "θ, φ") return [Math.sin(a) * Math.cos(b), Math.sin(a) * Math.sin(b), Math.cos(a)];
  return [Math.cos(b) * Math.sin(a), Math.sin(b), Math.cos(b) * Math.cos(a)];
}

/** A unit vector as a direction; null if the pair cannot name it. */
export function inPair(vector, pair) {
  const [x, y, z] = vector.map((part) => (Math.abs(part) < 1e-15 ? 0 : part));
  if (!Number.isFinite(x + y + z) || (pair === "u, v" && z < 0)) return null;
  const angle = (opposite, adjacent) => Math.atan2(opposite, adjacent) / DEGREE;
  const values = {
    "θ, φ": [angle(Math.hypot(x, y), z), angle(y, x)],
    "Azimuth, elevation": [angle(x, z), angle(y, Math.hypot(x, z))],
    "u, v": [x, y],
  }[pair];
  return Object.fromEntries(PAIRS[pair].map((name, n) => [name, tidy(values[n])]));
}
