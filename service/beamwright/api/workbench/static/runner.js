// Runs one request at a time behind a button, with a progress bar and a way to cancel.

import { errorsOf } from "./api.js";
import { element } from "./dom.js";
import { words } from "./hints.js";

export function runner(button, result, showError) {
  const bar = element("progress", { "aria-label": "Progress" });
  const stage = element("p", { class: "about" });
  const progress = element("div", { hidden: true }, bar, stage);
  let controller = null;

  function setBusy(next, label) {
    controller = next;
    progress.hidden = !next;
    button.textContent = label;
    result.setAttribute("aria-busy", Boolean(next));
    bar.removeAttribute("value");
    stage.textContent = "Starting";
  }

  function showProgress({ stage: step, done, total }) {
    Object.assign(bar, { max: Math.max(total, 1), value: done });
    stage.textContent = `${words(step)}: ${done} of ${total}`;
  }

  /** Starts `work(signal, onProgress)`, or cancels what is under way. */
  async function toggle(work) {
    if (controller) return controller.abort();
    const label = button.textContent;
    setBusy(new AbortController(), "Cancel");
    const { signal } = controller;
    try {
      await work(signal, showProgress);
    } catch (error) {
      if (!signal.aborted) errorsOf(error).forEach(showError);
      else result.append(element("p", { class: "about" }, "Stopped."));
    } finally {
      setBusy(null, label);
    }
  }

  return { progress, toggle, stop: () => controller?.abort() };
}
