// Form rows, made from a field's schema and bound to its path in the state.

import { element } from "./dom.js";
import { IMPORTED, STARTS, hintFor, plainHint, words } from "./hints.js";
import { listInput, numberInputs, textInput } from "./inputs.js";
import { innermost, isAntenna, isLength, isModel, resolved, variants } from "./schema.js";
import { SOURCES } from "./sources.js";
import { change, get, isObject, state } from "./state.js";
import { PAIRS, inPair, lengthFactor, pairOf, scaled, unitOf, unitSymbol, unitVector } from "./units.js";

const MOST_ITEMS_SHOWN = 40;
const folds = new Map();
const reshape = (path, value) => change({ [path]: value }, { reshaped: true });

export function row(path, label, title, ...controls) {
  const caption = element("label", { for: path }, label);
  return element("div", { class: "field", "data-path": path, title: title?.replace(/\s+/g, " ") }, caption, controls);
}

/** `options` are pairs of value and text. */
export function choice(id, options, value, onPick) {
  const items = options.map(([key, text]) => element("option", { value: key, selected: key === value }, text));
  return element("select", { id, onchange: (event) => onPick(event.target.value) }, items);
}

/** Rows behind a heading, made when it is first opened. It stays as the user left it. */
export function fold(key, heading, isOpen, rows, properties = {}) {
  const body = element("div", { class: "fold" });
  const open = folds.get(key) ?? isOpen;
  const fill = () => body.childElementCount || body.append(...rows());
  const onclick = () => {
    folds.set(key, !details.open);
    fill();
  };
  const details = element("details", { open, ...properties }, element("summary", { id: `${key}:fold`, onclick }, heading), body);
  if (open) fill();
  return details;
}

export function removeButton(path, label, onclick = () => reshape(path, undefined)) {
  return element("button", { type: "button", class: "small", "aria-label": `Remove ${label}`, onclick }, "Remove");
}

/**
 * The rows for any field. `options` may replace parts of its hint, turn `sliders` off, ask for
 * `plain` labels, or give a `commit(value)` that stores the value in some other way.
 */
export function fieldRows(path, schema, options = {}) {
  const name = path.split(".").pop();
  const hint = { ...(options.plain ? plainHint : hintFor)(name), sliders: true, ...options };
  if (isLength(schema)) {
    hint.label += ` (${hint.ownUnit ? "length unit" : unitSymbol()})`;
    hint.sliders &&= unitSymbol() === "λ";
  }
  const commit = hint.commit ?? ((value) => change({ [path]: value }));
  const single = (...controls) => [row(path, hint.label, schema.description, ...controls)];
  const pick = (items, value) => single(choice(path, items, value, (item) => commit(item || undefined)));
  const value = get(path);

  if (isAntenna(schema)) return pick([...(hint.required && value ? [] : [["", "None"]]), ...SOURCES], value ?? "");
  if (schema.oneOf) return unionRows(path, schema, hint);
  if (schema.properties) return [modelFold(path, schema, hint)];
  if (schema.items && isModel(innermost(schema))) return [listFold(path, schema, hint)];
  if (schema.items) return single(listInput(path, schema, hint, commit));
  if (schema.enum && schema.type === "string") {
    const items = schema.enum.map((item) => [item, item.replaceAll("_", " ")]);
    if (schema.default == null) items.unshift(["", hint.required ? "choose" : "auto"]);
    return pick(items, value ?? schema.default ?? "");
  }
  if (schema.type === "boolean" && schema.default == null) {
    const items = [["", "auto"], ["true", "yes"], ["false", "no"]];
    return single(choice(path, items, String(value ?? ""), (item) => commit(item ? item === "true" : undefined)));
  }
  if (schema.type === "boolean") {
    const onchange = (event) => commit(event.target.checked);
    return single(element("input", { id: path, type: "checkbox", checked: Boolean(value ?? schema.default), onchange }));
  }
  return single(...(schema.type === "string" ? [textInput(path, commit)] : numberInputs(path, schema, hint, commit)));
}

/** The rows of a model's fields, or of those in `names`. */
export function memberRows(path, schema, { sliders, plain, ownUnit }, names = Object.keys(schema.properties)) {
  const options = { sliders, plain, ownUnit: ownUnit || (schema.model !== "Antenna" && "length_unit" in schema.properties) };
  const rows = (name, more) =>
    fieldRows(`${path}.${name}`, resolved(schema.properties[name]), { ...options, required: schema.required?.includes(name), ...more });
  const coordinates = Object.values(PAIRS).flat();
  if (!coordinates.every((name) => names.includes(name))) return names.filter((name) => name !== "type").flatMap((name) => rows(name));

  // A direction shows one pair of its six fields.
  const others = names.filter((name) => !coordinates.includes(name));
  const used = pairOf(get(path)) ?? "θ, φ";
  const select = choice(`${path}:pair`, Object.keys(PAIRS).map((pair) => [pair, pair]), used, (pair) => {
    const converted = inPair(unitVector(get(path)), pair);
    const kept = Object.fromEntries(others.map((name) => [name, get(`${path}.${name}`)]));
    reshape(path, converted ? { ...kept, ...converted } : get(path));
  });
  return [row(`${path}:pair`, "Given as", null, select), ...PAIRS[used].flatMap((name) => rows(name, { placeholder: "0" })), ...others.flatMap((name) => rows(name))];
}

/** The fields that are required, `leading` or set, and then the rest in a fold. */
export function formRows(path, schema, options, leading = []) {
  const names = Object.keys(schema.properties);
  const leads = (name) => leading.includes(name) || schema.required?.includes(name) || get(`${path}.${name}`) !== undefined;
  const rest = names.filter((name) => !leads(name));
  if (rest.length <= 3) return memberRows(path, schema, options);
  const more = fold(`${path}:more`, "More options", false, () => memberRows(path, schema, options, rest));
  return [...memberRows(path, schema, options, names.filter(leads)), more];
}

function modelFold(path, schema, hint) {
  const isDirection = "azimuth_deg" in schema.properties && "u" in schema.properties;
  const rows = () => [
    ...(isDirection || !hint.required ? memberRows : formRows)(path, schema, hint),
    ...(hint.required ? [] : [removeButton(path, hint.label)]),
  ];
  return fold(path, hint.label, hint.required || get(path) !== undefined, rows, { "data-path": path, title: schema.description });
}

function listFold(path, schema, hint) {
  const inner = resolved(schema.items);
  const items = () => (Array.isArray(get(path)) ? get(path) : []);
  const set = (list) => reshape(path, list.length ? list : undefined);
  const itemRows = (_, n) => {
    const at = `${path}.${n}`;
    const remove = removeButton(at, `${hint.label} ${n}`, () => set(items().toSpliced(n, 1)));
    const rows = inner.oneOf ? unionRows(at, inner, { ...hint, label: "Type", required: true }) : memberRows(at, inner, hint);
    return element("div", { class: "item", "data-path": at }, element("p", { class: "part" }, `No. ${n}`, remove), rows);
  };
  const onclick = () => {
    const first = inner.oneOf ? variants(inner).values().next().value : inner;
    set([...items(), structuredClone(items().at(-1)) ?? startingValue(first)]);
  };
  const rows = () => [
    ...(items().length > MOST_ITEMS_SHOWN ? [element("p", { class: "part" }, `${items().length} entries`, removeButton(path, hint.label))] : items().map(itemRows)),
    element("button", { id: `${path}:add`, type: "button", class: "small", "aria-label": `Add to ${hint.label}`, onclick }, "Add"),
  ];
  return fold(path, hint.label, hint.required || items().length > 0, rows, { "data-path": path, title: schema.description });
}

function unionRows(path, schema, hint) {
  const members = variants(schema);
  // An antenna's unions start with their default; a request's need not.
  const blank = schema.nullable ? "None" : hint.plain && (hint.required ? !get(`${path}.type`) && "Choose" : "Default");
  const type = get(`${path}.type`) ?? (blank ? "" : members.keys().next().value);
  const offered = [...members].filter(([name, member]) => name === type || !IMPORTED.test(member.model));
  const items = offered.map(([name]) => [name, words(name)]);
  if (blank) items.unshift(["", blank]);
  const member = members.get(type);
  const hasRows = member && !IMPORTED.test(member.model);
  const select = choice(`${path}.type`, items, type, (picked) => {
    const value = picked ? startingValue(members.get(picked), hasRows ? get(path) : undefined) : undefined;
    if (hint.commit) hint.commit(value);
    else reshape(path, value);
  });
  const rows = [row(`${path}.type`, hint.label, member?.description ?? schema.description, select)];
  if (hasRows) rows.push(element("div", { class: hint.label !== "Type" && "nested" }, memberRows(path, member, hint)));
  return rows;
}

/** A first value of a model, which keeps what it can of the one that it replaces. */
function startingValue(schema, previous) {
  const type = schema.properties.type?.const;
  const value = { type, ...STARTS[type] };
  const old = isObject(previous) ? previous : {};
  const perWavelength = lengthFactor("wavelength", unitOf(state.antenna), state.antenna.frequency_hz) || 1;
  for (const [name, field] of Object.entries(schema.properties)) {
    if (name === "type") continue;
    const inner = resolved(field);
    if (!schema.required?.includes(name)) {
      if (/^(spacing_[xy]|outline|nbar)$/.test(name)) value[name] = old[name];
    } else if (isAntenna(inner)) value[name] = "current";
    else if (inner.properties) value[name] = old[name] ?? startingValue(inner);
    else if (!inner.items || Array.isArray(hintFor(name).start)) {
      value[name] = old[name] ?? scaled(hintFor(name).start, isLength(inner) ? perWavelength : 1);
    }
  }
  return value;
}
