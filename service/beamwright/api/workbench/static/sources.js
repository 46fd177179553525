// A form names an antenna by where it comes from, and the request gets that antenna as it is then.

import { Problem } from "./api.js";
import { isAntenna, mapped } from "./schema.js";
import { state } from "./state.js";

export const SOURCES = [
  ["current", "Current"],
  ["held", "Held"],
  ["uniform", "Current, no taper"],
  ["difference_x", "Current, Bayliss x"],
  ["difference_y", "Current, Bayliss y"],
];
const BAYLISS_DB = -30;

function antennaFrom(source) {
  if (source === "held") {
    if (state.held.antenna) return state.held.antenna;
    throw new Problem({ detail: "no design is held; press Hold, and then change the current one" });
  }
  if (!/^(uniform|difference_[xy])$/.test(source)) return state.antenna;
  // Explicit codes would override the new taper.
  const { taper, hardware } = state.antenna;
  const antenna = { ...state.antenna, taper: undefined, hardware: hardware && { ...hardware, codes: undefined } };
  if (source === "uniform") return antenna;
  const type = /circular|hansen/.test(taper?.type) ? "bayliss_circular" : "bayliss";
  return { ...antenna, taper: { type, axis: source.at(-1), sidelobe_db: taper?.sidelobe_db ?? BAYLISS_DB } };
}

export const withAntennas = (schema, form) =>
  mapped(schema, form, (inner, source) => (isAntenna(inner) ? antennaFrom(source) : undefined));
