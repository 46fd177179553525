// The service's own description of its routes and models, from which the forms are made.

import { isObject } from "./state.js";

let description;

export async function loadSchemas() {
  const response = await fetch("openapi.json");
  if (!response.ok) throw new Error(`the service answered ${response.status}`);
  description = await response.json();
}

export const model = (name) => ({ ...description.components.schemas[name], model: name });

/** The POST operations by their relative paths, such as `v1/analysis`. */
export const routes = () =>
  new Map(Object.entries(description.paths).flatMap(([path, { post }]) => (post ? [[path.slice(1), post]] : [])));

/** Without the wrappers for references and for null. */
export function resolved(schema) {
  const { $ref, anyOf, ...own } = schema;
  if ($ref) return { ...resolved(model($ref.split("/").pop())), ...own };
  if (anyOf) return { ...resolved(anyOf.find((option) => option.type !== "null")), ...own, nullable: true };
  return schema;
}

/** The members of a union by their `type`. */
export function variants(schema) {
  const entries = schema.oneOf.map(resolved).map((member) => [member.properties.type.const, member]);
  return new Map(entries);
}

/** The schema at a dotted path within a model. */
export const schemaAt = (name, path) =>
  path.split(".").reduce((schema, field) => resolved(schema.properties[field]), model(name));

/** What a list, or a list of lists, is made of; anything else is its own innermost part. */
export const innermost = (schema) => (schema.items ? innermost(resolved(schema.items)) : schema);
export const isModel = (schema) => Boolean(schema.properties || schema.oneOf);
export const isAntenna = (schema) => schema.model === "Antenna";

/** A length says in its description that it is in the length unit. A test holds the models to that. */
export const isLength = (schema) => innermost(schema).type === "number" && /length[_\s]unit/.test(schema.description);

/**
 * A copy of a value. Each part for which `visit(schema, part, name)` returns something is replaced
 * by that, and null drops a field. What does not fit the schema is kept, for the service to refuse.
 */
export function mapped(schema, value, visit, name = "") {
  const replaced = visit(schema, value, name);
  if (replaced !== undefined) return replaced;
  if (schema.items && isModel(innermost(schema))) {
    const map = (item) => mapped(resolved(schema.items), item, visit, name);
    return Array.isArray(value) ? value.map(map) : map(value);
  }
  const fields = (schema.oneOf ? variants(schema).get(String(value?.type).toLowerCase()) : schema)?.properties;
  if (!fields || !isObject(value)) return value;
  const map = ([key, part]) => [key, Object.hasOwn(fields, key) ? mapped(resolved(fields[key]), part, visit, key) : part];
  return Object.fromEntries(Object.entries(value).map(map).filter(([, part]) => part !== null));
}

/** The service takes a choice in any letter case, and `[]` for null. The page knows one spelling of each. */
export const respelled = (schema, value) =>
  mapped(schema, value, (inner, part) => {
    if (inner.nullable && Array.isArray(part) && !part.length) return null;
    if (typeof part !== "string") return undefined;
    return (inner.enum ?? [inner.const]).find((word) => typeof word === "string" && word.toLowerCase() === part.toLowerCase());
  });
