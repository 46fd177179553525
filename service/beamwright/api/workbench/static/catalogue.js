// The service's operations as tools, grouped by the engineer's job. A new route needs no entry here.

import { words } from "./hints.js";
import { innermost, isAntenna, isLength, mapped, resolved, routes } from "./schema.js";
import { state } from "./state.js";
import { lengthFactor, scaled, unitOf, withLengthsScaled } from "./units.js";

const JSON_TYPE = "application/json";
// A route joins the first job whose pattern it matches.
const JOBS = [
  ["Size the array", /^(designs|apertures|design-rules\/(taylor|lattice|conformal|random|element))/],
  ["Choose the hardware", /^(design-rules\/(?!transmit|errors)|synthesis\/(codes|tiling|series|leaky))/],
  ["Shape the beam", /^synthesis\/(?!failures)/],
  ["Check scan, band and errors", /^(analysis|patterns$|sweeps|tolerances|design-rules\/errors)/],
  ["Coupling", /^coupling/],
  ["Several beams", /^beamformers/],
  ["Radar and links", /^(budgets|two-way|monopulse|pulse|directions|design-rules\/transmit)/],
  ["Calibrate and load", /^(calibration|beam-tables|excitations|synthesis\/failures)/],
  ["Pictures and files", /^(plots|patterns|reports)/],
  ["Other", /^/],
];
const TITLES = new Map(Object.entries({
  designs: "Design, with every option", apertures: "Continuous aperture", "design-rules/taylor": "Taylor array",
  "design-rules/errors": "Error budget", "design-rules/transmit": "Transmit strategies", "synthesis/codes": "Code search",
  "synthesis/failures": "Correct for failures", "synthesis/mask": "Sidelobe mask", "synthesis/woodward-lawson": "Woodward-Lawson",
  "beamformers/butler": "Butler matrix", "beamformers/rotman": "Rotman lens", "two-way": "Two-way pattern",
  directions: "Compass directions", patterns: "Pattern", sweeps: "Sweep", "reports/html": "Report",
}));
// The examples are quick and rough, and their measurements are of another antenna.
const NOT_CARRIED_OVER = /^(effort|trials)$/;
const MEASURED = /^v1\/calibration/;
// The examples' own directions lie where the page's first antenna points its beam.
const ASIDE = {
  synthesize_nulls: { nulls: [{ theta_deg: -20 }] },
  synthesize_adaptive: { interferers: [{ theta_deg: -20, inr_db: 40 }] },
  synthesize_mask: { bounds: null },
};
let tools;

function titleOf(path) {
  const [first, second = first] = path.replaceAll("-", "_").split("/");
  const kind = { plots: "plot", budgets: "budget", calibration: "calibration", patterns: "file" }[first];
  return TITLES.get(path) ?? words(kind ? `${second}_${kind}` : second);
}

/** Routes that take one request and differ in the format of the reply are one tool. */
function gather() {
  const found = new Map();
  const all = routes();
  for (const [route, operation] of [...all].sort(([a], [b]) => a.length - b.length)) {
    const body = operation.requestBody?.content[JSON_TYPE];
    if (!body || route.endsWith("/stream")) continue;
    const [[mediaType, reply]] = Object.entries(operation.responses[200].content);
    const schema = resolved(body.schema);
    const stem = mediaType === JSON_TYPE ? route : route.slice(0, route.lastIndexOf("/"));
    const key = `${stem} ${schema.model}`;
    const path = route.slice("v1/".length);
    if (!found.has(key)) {
      const [job] = JOBS.find(([, pattern]) => pattern.test(path));
      const { operationId: id, summary } = operation;
      found.set(key, { id, route, job, title: titleOf(path), summary, schema, example: body.example ?? {}, files: [] });
    }
    const tool = found.get(key);
    if (mediaType === JSON_TYPE) Object.assign(tool, { reply: resolved(reply.schema), streams: all.has(`${route}/stream`) });
    else tool.files.push({ route, format: route.split("/").pop(), isPicture: mediaType.startsWith("image/") });
  }
  return [...found.values()].sort((a, b) => a.title.localeCompare(b.title));
}

export const allTools = () => (tools ??= gather());

export const toolsByJob = () =>
  JOBS.map(([job]) => [job, allTools().filter((tool) => tool.job === job)]).filter(([, some]) => some.length);

export function toolsScaled(factor) {
  const inAntennasUnit = allTools().filter(({ id, schema }) => state.tools[id] && !schema.properties.length_unit);
  const forms = inAntennasUnit.map(({ id, schema }) => [id, withLengthsScaled(schema, state.tools[id], factor)]);
  return { ...state.tools, ...Object.fromEntries(forms) };
}

/** The parts of the state that show a tool's own example, antennas included. */
export function exampleParts({ id, schema, example }) {
  const antennas = [];
  const form = mapped(schema, structuredClone(example), (inner, antenna) => {
    if (!isAntenna(inner)) return undefined;
    const isFirst = !antennas.length || JSON.stringify(antenna) === JSON.stringify(antennas[0]);
    antennas[isFirst ? 0 : 1] = antenna;
    return isFirst ? "current" : "held";
  });
  const [antenna, held] = antennas;
  return { antenna, held: held && { antenna: held }, tools: { ...state.tools, [id]: form } };
}

/** A first form for the current antenna: what still makes sense of the example. */
export function startingForm(tool) {
  const { schema, route } = tool;
  const { frequency_hz } = state.antenna;
  const own = exampleParts(tool).antenna;
  const factor = own && lengthFactor(unitOf(own), unitOf(state.antenna), frequency_hz ?? own.frequency_hz);
  const form = mapped(schema, structuredClone({ ...tool.example, ...ASIDE[tool.id] }), (inner, part, name) => {
    if (isAntenna(inner)) return name === "difference" ? "difference_x" : "current";
    if (NOT_CARRIED_OVER.test(name) || (MEASURED.test(route) && inner.items)) return null;
    if (own && isLength(inner)) return factor ? scaled(part, factor) : null;
    if (!own?.frequency_hz || !name.endsWith("_hz") || innermost(inner).type !== "number") return undefined;
    return frequency_hz ? scaled(part, frequency_hz / own.frequency_hz) : null;
  });
  const { antenna, frequency_hz: takesFrequency } = schema.properties;
  if (antenna) return { antenna: "current", ...form };
  return takesFrequency && !own ? { frequency_hz, ...form } : form;
}
