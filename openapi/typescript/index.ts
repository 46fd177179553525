import createClient, { type Client, type ClientOptions } from "openapi-fetch";
import type { components, paths } from "./schema.js";

export type { components, paths };
export type Schemas = components["schemas"];

/** A file's bytes as the body of an import, which the document types as a string. */
export function upload(file: Blob | Uint8Array): string {
  return file as unknown as string;
}

/** A file goes as it is, and anything else as JSON. */
function bodySerializer(body: unknown): unknown {
  const isFile = typeof body === "string" || body instanceof Blob || body instanceof Uint8Array;
  return isFile ? body : JSON.stringify(body);
}

/** A client for the service at `baseUrl`. */
export function connect(baseUrl: string, options: ClientOptions = {}): Client<paths> {
  return createClient<paths>({ bodySerializer, ...options, baseUrl });
}
