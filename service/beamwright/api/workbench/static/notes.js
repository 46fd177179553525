// Errors and warnings, each beside the field that it is about.

import { element } from "./dom.js";
import { WARNING_PLACES } from "./hints.js";

let count = 0;

export function clearNotes(container, source) {
  for (const note of container.querySelectorAll(`.note[data-source="${source}"]`)) {
    const control = container.querySelector(`[aria-describedby="${note.id}"]`);
    control?.removeAttribute("aria-describedby");
    control?.removeAttribute("aria-invalid");
    note.remove();
  }
}

/** Puts a note in the nearest place that holds `path`, and says what lies between the two. */
export function addNote(container, source, kind, path, message) {
  path = path.replace(/\[(\d+)\]/g, ".$1");
  const places = [container, ...container.querySelectorAll("[data-path]")];
  const holds = ({ dataset }) => dataset.path && `${path}.`.startsWith(`${dataset.path}.`);
  const place = places.filter(holds).sort((a, b) => b.dataset.path.length - a.dataset.path.length)[0];
  const rest = kind === "error" ? path.slice(place ? place.dataset.path.length + 1 : 0) : "";
  const id = `note-${count++}`;
  const role = kind === "error" ? "alert" : null;
  const note = element("p", { id, class: `note ${kind}`, "data-source": source, role }, rest && `${rest}: `, message);
  if (!place || place === container) container.prepend(note);
  else place.append(note);
  const control = place?.matches(".field") && document.getElementById(place.dataset.path);
  if (control) {
    control.setAttribute("aria-describedby", id);
    if (kind === "error") control.setAttribute("aria-invalid", "true");
  }
  // A warning comes and goes under a moving slider, which must stay where it is.
  if (kind !== "error") return note;
  const fold = note.closest("details:not([open])");
  fold?.querySelector("summary").click();
  note.scrollIntoView({ block: "nearest" });
  return note;
}

export function warningPlace(code) {
  return WARNING_PLACES.find(([pattern]) => pattern.test(code))?.[1] ?? "antenna.other";
}
