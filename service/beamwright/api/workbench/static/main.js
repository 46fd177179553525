// Puts the workbench together.

import { drawAntennaForm, drawOtherParts } from "./antenna-form.js";
import { asCurl, askForKey, postForFile } from "./api.js";
import { byId, copy, element, saveFile, say } from "./dom.js";
import { words } from "./hints.js";
import { acceptDrops, openFile, pickFile } from "./imports.js";
import { jsonPanel } from "./json-panel.js";
import { link, loadFromAddress, recordSoon, replaceUndoably } from "./link.js";
import { redraw, refresh } from "./live.js";
import { loadSchemas } from "./schema.js";
import { change, example, onChange, state } from "./state.js";
import { taskPanel } from "./task-panel.js";
import { TASKS, specification } from "./tasks.js";
import { toolPanel } from "./tool-panel.js";
import { showView, startViews } from "./views.js";

function addTabs(pages) {
  const tabs = [];
  const select = (chosen) => {
    for (const tab of tabs) {
      tab.setAttribute("aria-selected", tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
    }
  };
  for (const [index, [name, content]] of pages.entries()) {
    const onkeydown = ({ key }) => {
      const next = { ArrowLeft: index - 1, ArrowRight: (index + 1) % tabs.length, Home: 0, End: -1 }[key];
      if (next !== undefined) tabs.at(next).focus();
    };
    const [id, onfocus] = [`tab-${index}`, () => select(tabs[index])];
    tabs.push(element("button", { id, role: "tab", "aria-controls": `${id}-panel`, onclick: onfocus, onfocus, onkeydown }, name));
    byId("tasks").append(element("div", { id: `${id}-panel`, role: "tabpanel", "aria-labelledby": id }, content));
  }
  document.querySelector("[role=tablist]").append(...tabs);
  select(tabs[0]);
}

async function download(route, request, name) {
  say(`Making ${name}…`);
  try {
    saveFile(await postForFile(route, request), name);
    say(`Saved ${name}.`);
  } catch (error) {
    say(`Not saved: ${error.message}`, "error");
  }
}

function downloadReport() {
  const antennas = [{ name: "Current design", antenna: state.antenna }];
  if (state.held.antenna) antennas.push({ name: "Held design", antenna: state.held.antenna });
  return download("v1/reports/html", { antennas, specification: specification() }, "report.html");
}

function saveDesign() {
  saveFile(new Blob([JSON.stringify(state)], { type: "application/json" }), "design.json");
  say("Saved design.json.");
}

const BUTTONS = {
  message: () => say(""),
  "open-file": () => pickFile(openFile),
  "save-design": saveDesign,
  "download-report": downloadReport,
  hold: () => change({ "held.antenna": state.held.antenna ? undefined : structuredClone(state.antenna) }),
  swap: () => replaceUndoably({ antenna: structuredClone(state.held.antenna), held: { antenna: state.antenna } }),
  "download-codes": () => download("v1/excitations/csv", { antenna: state.antenna }, "codes.csv"),
  "download-plot": () => download("v1/plots/pattern/png", { antenna: state.antenna, floor_db: Number(state.view.floor_db) }, "pattern.png"),
  "copy-curl": () => copy(asCurl("v1/analysis", { antenna: state.antenna }), "the analysis request as curl"),
  share: async () => {
    const address = await link();
    if (address) await copy(address, "a link to this antenna");
    else say("This antenna is too large for a link; save it from the File menu.", "error");
  },
  reset: () => replaceUndoably(example()),
  "set-key": async () => (await askForKey("Enter a key for this service.")) && refresh(),
};

function showHeld() {
  byId("hold").textContent = state.held.antenna ? "Release" : "Hold";
  byId("swap").hidden = !state.held.antenna;
}

try {
  await loadSchemas();
  for (const [id, action] of Object.entries(BUTTONS)) byId(id).onclick = action;
  addTabs([...TASKS.map((task) => [words(task.name), taskPanel(task)]), ["More", toolPanel()], ["JSON", jsonPanel()]]);
  startViews({ redraw, refresh });
  acceptDrops();
  await loadFromAddress();
  const follow = ({ part, reshaped }) => {
    showHeld();
    if (part === "held") refresh();
    if (part !== "antenna") return;
    if (reshaped) {
      showView();
      drawAntennaForm();
    } else drawOtherParts();
    refresh();
  };
  follow({ part: "antenna", reshaped: true });
  onChange(follow);
  onChange(recordSoon);
  onChange(({ paths }) => paths[0] !== "antenna" && say(""));
  addEventListener("popstate", loadFromAddress);
} catch (error) {
  say(`The workbench could not start: ${error.message}`, "error");
  throw error;
}
