// The state in the URL's fragment, which a browser never sends to a server.

import { say } from "./dom.js";
import { model, respelled } from "./schema.js";
import { example, isObject, replace, state } from "./state.js";

const PREFIX = "#state=";
const LONGEST_LINK = 500_000;
const QUIET_MS = 250;
let timer;

const piped = (bytes, transform) => new Response(new Blob([bytes]).stream().pipeThrough(transform));

/** Null if the state is too large for a link. */
export async function link(json = JSON.stringify(state)) {
  if (json.length > 10 * LONGEST_LINK) return null;
  const bytes = new Uint8Array(await piped(json, new CompressionStream("deflate")).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  const packed = base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return packed.length > LONGEST_LINK ? null : new URL(PREFIX + packed, location.href).href;
}

async function record(json) {
  history.replaceState(null, "", (await link(json)) ?? location.pathname);
}

/** Browsers limit how often the address may change, so it waits for a slider to rest. */
export function recordSoon() {
  clearTimeout(timer);
  timer = setTimeout(record, QUIET_MS);
}

/** An antenna may have been written by hand or by another program. */
function take(parts) {
  replace({ ...parts, antenna: parts.antenna && respelled(model("Antenna"), parts.antenna) });
}

/** Replaces parts of the state, and lets the browser's Back button undo that. */
export async function replaceUndoably(parts) {
  clearTimeout(timer);
  await record();
  history.pushState(null, "");
  take(parts);
}

export async function loadFromAddress() {
  clearTimeout(timer);
  let parts = {};
  if (location.hash.startsWith(PREFIX)) {
    try {
      const base64 = location.hash.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/");
      const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
      parts = await piped(bytes, new DecompressionStream("deflate")).json();
      if (!isObject(parts.antenna)) throw new Error("no antenna");
    } catch {
      parts = {};
      say("That link is damaged or cut short, so this is the example.", "error");
    }
  }
  take({ ...example(), ...parts });
}
