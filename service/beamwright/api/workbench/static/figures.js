// The strip of figures above the plots, and how each differs from the held design's.

import { byId, element, fixed } from "./dom.js";

const width = (width_deg) => (width_deg == null ? "none" : `${width_deg.toPrecision(width_deg < 1 ? 3 : 4)}°`);
const direction = ({ theta_deg, phi_deg }) => `θ ${fixed(theta_deg, 1, "°")}, φ ${fixed(phi_deg, 1, "°")}`;

const TILES = {
  directivity: {
    name: "Directivity", digits: 2, unit: " dBi",
    figure: (analysis) => analysis.directivity_dbi,
    detail: (analysis) => `${analysis.element_count} elements`,
  },
  beamwidth: {
    name: "Scan-plane width", digits: 3, text: width,
    figure: ({ beamwidth }) => beamwidth.scan_plane_deg,
    detail: ({ beamwidth }) => `${width(beamwidth.cross_plane_deg)} across`,
  },
  sidelobe: {
    name: "Peak sidelobe", digits: 2, unit: " dB",
    figure: (analysis) => analysis.peak_sidelobe?.level_db,
    detail: ({ peak_sidelobe: lobe, grating_lobes: [replica] }) =>
      replica ? `Grating lobe ${fixed(replica.level_db, 1, " dB")}` : lobe && direction(lobe),
  },
  pointing: {
    name: "Pointing error", digits: 3, unit: "°",
    figure: (analysis) => analysis.pointing_error_deg,
    detail: (analysis) => direction(analysis.peak),
  },
  efficiency: {
    name: "Taper efficiency", digits: 3,
    figure: (analysis) => analysis.taper_efficiency,
    detail: (analysis) => `Bits cost ${fixed(analysis.quantization_loss_db, 2, " dB")}`,
  },
};

export function drawFigures(analysis, held) {
  const nodes = Object.entries(TILES).map(([id, { name, digits, unit, figure, detail, text = (value) => fixed(value, digits, unit) }]) => {
    const [value, before] = [figure(analysis), held && figure(held)];
    const difference = value != null && before != null && fixed(value - before, digits).replace(/^(?=\d)/, "+");
    return element(
      "div",
      {},
      element("dt", {}, name),
      element("dd", { id, class: "value" }, text(value)),
      element("dd", { class: "detail" }, detail(analysis)),
      held && element("dd", { id: `held-${id}`, class: "held", title: `The held design (${detail(held) ?? "none"}), and the change from it` },
        element("span", {}, "Held ", text(before).replace(/ dBi?$/, "")), difference && element("span", {}, difference)),
    );
  });
  byId("figures").replaceChildren(...nodes);
}
