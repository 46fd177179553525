// Calls to the service. Paths are relative, so that the page also works behind a prefix.

import { byId } from "./dom.js";

const KEY = "beamwright-api-key";
const LONGEST_ARGUMENT = 100_000;
let keyPrompt = null;

/** A refusal, or any other failure, as a list of `{location, message}`. */
export class Problem extends Error {
  constructor({ detail, errors, status }, retryAfterS = 1) {
    super(detail);
    this.errors = errors?.length ? errors : [{ location: "", message: detail }];
    this.status = status;
    this.retryAfterS = retryAfterS;
  }
}

export const errorsOf = (error) => error.errors ?? [{ location: "", message: error.message }];

/** Resolves to whether a key was entered. Requests that are refused together share one prompt. */
export function askForKey(reason) {
  keyPrompt ??= new Promise((resolve) => {
    const [dialog, input] = [byId("key-dialog"), byId("api-key")];
    byId("key-reason").textContent = `${reason} It stays in this tab, and is never put in a link.`;
    dialog.returnValue = "";
    dialog.onclose = () => {
      if (dialog.returnValue) sessionStorage.setItem(KEY, input.value.trim());
      input.value = "";
      keyPrompt = null;
      resolve(Boolean(dialog.returnValue));
    };
    dialog.showModal();
  });
  return keyPrompt;
}

async function send(path, body, signal) {
  const isFile = body instanceof Blob;
  const content = isFile ? body : JSON.stringify(body);
  for (;;) {
    const key = sessionStorage.getItem(KEY);
    const headers = { "Content-Type": isFile ? "application/octet-stream" : "application/json" };
    if (key) headers["X-API-Key"] = key;
    const response = await fetch(path, { method: "POST", headers, body: content, signal }).catch((error) => {
      throw signal?.aborted ? error : new Problem({ detail: "the service cannot be reached; check that it is running" });
    });
    if (key || response.status === 401) byId("set-key").hidden = false;
    if (response.ok) return response;
    const reason = key ? "The service refused that key." : "This service needs a key.";
    if (response.status === 401 && (await askForKey(reason))) continue;
    const problem = await response.json().catch(() => ({ detail: `the service answered ${response.status}` }));
    throw new Problem(problem, Number(response.headers.get("Retry-After")) || 1);
  }
}

export const post = async (path, body, signal) => (await send(path, body, signal)).json();
export const postForFile = async (path, body, signal) => (await send(path, body, signal)).blob();

/** The result of a `/stream` route. `onProgress` gets each line before it. */
export async function stream(path, body, signal, onProgress) {
  const response = await send(`${path}/stream`, body, signal);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (;;) {
    const { value, done } = await reader.read();
    if (done) throw new Problem({ detail: "the connection closed before the result; try again" });
    const lines = value.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop();
    for (const line of lines.map((text) => JSON.parse(text))) {
      if (line.type === "result") return line.result;
      if (line.type === "problem") throw new Problem(line.problem);
      onProgress(line);
    }
  }
}

/** The request as a shell command. A key appears only as the name of a variable. */
export function asCurl(path, body) {
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const json = JSON.stringify(body);
  return [
    `curl -sS ${quoted(new URL(path, location.href).href)}`,
    "-H 'Content-Type: application/json'",
    ...(sessionStorage.getItem(KEY) ? ['-H "X-API-Key: $BEAMWRIGHT_API_KEY"'] : []),
    json.length < LONGEST_ARGUMENT ? `-d ${quoted(json)}` : `--data-binary @- <<'JSON'\n${json}\nJSON`,
  ].join(" \\\n  ");
}
