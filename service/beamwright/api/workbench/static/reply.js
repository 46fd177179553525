// Takes any reply apart, with the help of its schema, into figures, tables and lists.

import { plainHint } from "./hints.js";
import { isAntenna, isLength, resolved, variants } from "./schema.js";
import { isObject } from "./state.js";

/**
 * A part has a `kind`: antenna, figure, list (of plain values), matrix, group (an object) or rows
 * (a list of objects). The last two have `parts`. Empty fields are left out.
 */
export function partsOf(schema, object, lengthUnit) {
  const fields = (schema.oneOf ? variants(schema).get(object.type) : schema)?.properties ?? {};
  return Object.entries(object)
    .filter(([name, value]) => name !== "warnings" && value !== null && value.length !== 0)
    .map(([name, value]) => {
      const field = resolved(fields[name] ?? {});
      const { label, unit, scale = 1 } = plainHint(name);
      const inLengths = isLength(field) && !unit && !name.includes("_per_");
      const part = { name, value, unit, scale, label: inLengths ? `${label} (${lengthUnit})` : label, about: field.description };
      if (isAntenna(field)) return { ...part, kind: "antenna" };
      if (isObject(value)) return { ...part, kind: "group", parts: partsOf(field, value, lengthUnit) };
      if (!Array.isArray(value)) return { ...part, kind: "figure" };
      if (!value.some(isObject)) return { ...part, kind: Array.isArray(value[0]) ? "matrix" : "list" };
      const item = resolved(field.items ?? {});
      return { ...part, kind: "rows", parts: value.map((row) => partsOf(item, row ?? {}, lengthUnit)) };
    });
}

export const joined = (outer, inner) => (outer ? `${outer}: ${inner}` : inner);

/** The parts inside groups, named by the way to them, down to a depth. */
export function flattened(parts, depth = 3, outer = {}) {
  return parts.flatMap((part) => {
    const inherited = part.unit || !outer.unit ? {} : { unit: outer.unit, scale: outer.scale };
    const named = { ...part, ...inherited, label: joined(outer.name !== "analysis" && outer.label, part.label), name: outer.name ? `${outer.name}.${part.name}` : part.name };
    if (part.kind !== "group") return [named];
    // A direction comes in three pairs, of which one is enough.
    const isDirection = "azimuth_deg" in part.value && "theta_deg" in part.value;
    const inner = part.parts.filter(({ name }) => !isDirection || !/^(u|v|azimuth_deg|elevation_deg)$/.test(name));
    return depth ? flattened(inner, depth - 1, named) : [];
  });
}

/** A list of objects as columns, each with a `cells` of one part a row. */
export function columnsOf({ parts: rows }) {
  const columns = new Map();
  rows.forEach((row, n) => {
    for (const cell of flattened(row)) {
      if (!["figure", "antenna"].includes(cell.kind)) continue;
      if (!columns.has(cell.name)) columns.set(cell.name, { ...cell, cells: rows.map(() => null) });
      columns.get(cell.name).cells[n] = cell;
    }
  });
  return [...columns.values()];
}

export function shown({ value, unit, scale }) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number") return /^\w+$/.test(value) ? String(value).replaceAll("_", " ") : String(value);
  const number = value / scale;
  let text = String(Number.isInteger(number) ? number : Number(number.toPrecision(5)));
  if (unit?.startsWith("dB")) text = (Math.round(number * 100) / 100 + 0).toFixed(2);
  else if (unit === "°" && Math.abs(number) < 1e-9) text = "0";
  else if (number && Math.abs(number) < 1e-4) text = number.toExponential(3);
  return text.replaceAll("-", "−");
}
