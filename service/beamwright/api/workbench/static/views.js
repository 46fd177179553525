// Which panels are on show, their controls, and the theme.

import { drawAgain } from "./charts.js";
import { byId } from "./dom.js";
import { change, example, state } from "./state.js";

const PANELS = ["cuts", "map", "layout"];
// The other controls only draw the same numbers in another way.
const NEED_NEW_NUMBERS = ["map", "cut", "frequencies_ghz"];
const THEME = "beamwright-theme";
let isResultOpen = false;
let display;

const alone = () => (isResultOpen ? "result" : PANELS.find((name) => name === state.view.enlarged));
export const isVisible = (panel) => (alone() ?? panel) === panel;

function arrange() {
  for (const name of [...PANELS, "result"]) {
    const panel = byId(`${name}-panel`);
    panel.hidden = name === "result" ? !isResultOpen : !isVisible(name);
    panel.classList.toggle("alone", name === alone());
    byId(`enlarge-${name}`)?.setAttribute("aria-pressed", name === alone());
  }
}

export function openResult(isOpen) {
  isResultOpen = isOpen;
  arrange();
  if (!isOpen) display.refresh();
}

export function showView() {
  for (const [name, fallback] of Object.entries(example().view)) {
    const control = byId(`view.${name}`);
    // A link may hold anything, or be older than a control.
    const value = state.view[name];
    if (control?.options ? ![...control.options].some((option) => option.value === value) : typeof value !== "string") {
      state.view[name] = fallback;
    }
    if (!control) continue;
    control.value = state.view[name];
    control.onchange = () => {
      change({ [control.id]: control.value });
      if (NEED_NEW_NUMBERS.includes(name)) display.refresh();
      else display.redraw();
    };
  }
  arrange();
}

function setTheme(isLight) {
  document.documentElement.classList.toggle("light", isLight);
  byId("theme").setAttribute("aria-pressed", isLight);
  localStorage.setItem(THEME, isLight ? "light" : "dark");
  drawAgain();
}

function closeMenus({ type, key, target }) {
  if (type === "keydown" && key !== "Escape") return;
  for (const menu of document.querySelectorAll(".menu[open]")) {
    if (key || !menu.contains(target) || target.closest("button")) menu.open = false;
  }
}

/** `redraw` draws the numbers at hand, and `refresh` asks for new ones. */
export function startViews({ redraw, refresh }) {
  display = { redraw, refresh };
  for (const name of PANELS) {
    byId(`enlarge-${name}`).onclick = () => {
      change({ "view.enlarged": alone() ? "" : name });
      arrange();
      if (!alone()) refresh();
    };
  }
  byId("close-result").onclick = () => openResult(false);
  byId("theme").onclick = () => setTheme(!document.documentElement.classList.contains("light"));
  setTheme(localStorage.getItem(THEME) === "light");
  for (const type of ["click", "keydown"]) addEventListener(type, closeMenus);
}
