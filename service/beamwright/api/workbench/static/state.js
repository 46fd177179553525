// Everything that the user has set. `antenna` is the API's model; a path is its dotted location.

export const example = () => ({
  antenna: {
    array: { type: "rectangular", count_x: 32, count_y: 32, spacing_x: 0.5, spacing_y: 0.5 },
    element: { type: "cosine", power_exponent: 1 },
    taper: { type: "taylor", sidelobe_db: -35, nbar: 5 },
    steer: { theta_deg: 25, phi_deg: 0 },
    hardware: { phase_shifter: { bits: 5 }, attenuator: { bits: 6, range_db: 31.5 } },
  },
  view: { floor_db: "-60", map: "uv", plane: "xy", color_by: "amplitude", cut: "principal", axes: "cartesian", level: "db", frequencies_ghz: "", enlarged: "" },
  design: { shape: "planar", beamwidth_deg: 8, sidelobe_db: -25, max_scan_deg: 45, element: { type: "cosine" } },
  codes: {},
  tolerances: { errors: { phase_rms_deg: 3, gain_rms_db: 0.3 }, trials: 500, sidelobe_limit_db: -28.5 },
  held: {},
  tools: {},
  upload: {},
});

export const state = example();
export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
export const get = (path) => path.split(".").reduce((value, name) => value?.[name], state) ?? undefined;

const listeners = [];

/** `listener({part, paths, reshaped})` runs after each change; `reshaped` asks for new forms. */
export const onChange = (listener) => listeners.push(listener);

function announce(part, paths, reshaped) {
  for (const listener of listeners) listener({ part, paths, reshaped });
}

/** `undefined` removes the field, and any object outside a list that this leaves empty. */
function write(parent, [name, ...rest], value) {
  if (rest.length) {
    const isItem = Array.isArray(parent[name]) && /^\d+$/.test(rest[0]);
    if (!isItem && !isObject(parent[name])) parent[name] = {};
    write(parent[name], rest, value);
    if (parent !== state && !Array.isArray(parent) && !Object.keys(parent[name]).length) delete parent[name];
  } else if (value === undefined) delete parent[name];
  else parent[name] = value;
}

/** Sets the fields of one part of the state, given by their paths. */
export function change(values, { reshaped = false } = {}) {
  const part = Object.keys(values)[0].split(".")[0];
  // Explicit codes would hold the beam still under any slider.
  if (part === "antenna") write(state, ["antenna", "hardware", "codes"], undefined);
  for (const [path, value] of Object.entries(values)) write(state, path.split("."), value);
  announce(part, Object.keys(values), reshaped);
}

/** A reply spells out every absent field as null, which a request need not. */
export const withoutNulls = (value) => JSON.parse(JSON.stringify(value, (_, item) => item ?? undefined));

/** Takes whole parts, as from a link or a synthesis. */
export function replace(parts) {
  for (const name of Object.keys(state)) if (isObject(parts[name])) state[name] = parts[name];
  announce("antenna", ["antenna"], true);
}
