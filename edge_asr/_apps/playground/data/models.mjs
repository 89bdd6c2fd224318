// The table of models, with the flash and RAM that each needs.
import { byId, element } from "./edge-asr/dom.mjs";

const KIB = 1024;
const rows = () => [...byId("models").rows];

function size(bytes) {
  const kib = Math.ceil(bytes / KIB);
  return kib < KIB ? `${kib} KiB` : `${(kib / KIB).toFixed(2)} MiB`;
}

/** Rows that stay are not made again, so that a radio button keeps the focus. */
export function showModels(models, chosen) {
  if (String(models) !== String(rows().map((row) => row.dataset.model))) {
    byId("models").replaceChildren(...models.map(newRow));
  }
  for (const row of rows()) row.querySelector("input").checked = row.dataset.model === chosen;
}

function newRow(model) {
  const radio = Object.assign(element("input"), { type: "radio", name: "model", value: model });
  const name = element("th", "", element("label", "", radio, model));
  const row = element("tr", "", name, element("td", "flash", "…"), element("td", "ram", "…"));
  row.dataset.model = model;
  return row;
}

export function markSizesStale() {
  for (const cell of byId("models").querySelectorAll("td")) cell.classList.add("stale");
}

export function showSizes({ model, flash, ram, problems }) {
  const row = rows().find((each) => each.dataset.model === model);
  for (const [name, bytes] of Object.entries({ flash, ram })) {
    Object.assign(row.querySelector(`.${name}`), {
      className: name,
      textContent: bytes ? size(bytes) : "fails",
      title: bytes ? `${bytes.toLocaleString("en")} bytes` : problems[0].message,
    });
  }
}
