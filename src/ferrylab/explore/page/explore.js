// Sends the fields to the server, and shows what it answers. Nothing about the ship is computed here.

import { drawCharts } from "./charts.js";
import { byId, capitalised, element, items } from "./dom.js";
import { buildFields, differences, fieldValues, showAsRead, showFaults } from "./fields.js";

const NO_SERVER = "The server does not answer. Start ferrylab explore again, and reload this page.";
let concept = 0;
let shown = null; // the last answer, with the values that it is for
let pinned = null;
let asking = false;
let changed = false;

function post(what, values) {
  const body = JSON.stringify({ concept, values });
  return fetch(`api/${what}`, { method: "POST", headers: { "Content-Type": "application/json" }, body });
}

async function faultsOf(response) {
  return response.status === 422 ? (await response.json()).errors : { "": `No answer: ${await response.text()}` };
}

// One request at a time: a slider that moves on meanwhile is asked about where it has got to.
async function update() {
  changed = true;
  if (asking) return;
  asking = true;
  byId("main").setAttribute("aria-busy", true);
  while (changed) {
    changed = false;
    const [values, asked] = [fieldValues(), concept];
    const answer = await post("assess", values)
      .then(async (response) => (response.ok ? { view: await response.json() } : { faults: await faultsOf(response) }))
      .catch(() => ({ faults: { "": NO_SERVER } }));
    markFaults(answer.faults ?? answer.view.beside_fields, !answer.view);
    if (answer.view) show({ view: answer.view, values, concept: asked });
  }
  asking = false;
  byId("main").setAttribute("aria-busy", false);
}

// An answer can stand though a field is at fault. Otherwise the last one is stale.
function markFaults(messages, stale = true) {
  const others = showFaults(messages);
  byId("main").classList.toggle("stale", stale);
  byId("fault").hidden = !stale;
  byId("fault").textContent = stale ? others.join(" ") || "Correct the marked field to get an answer." : "";
  if (stale) byId("glance").textContent = byId("fault").textContent;
  if (stale && shown?.concept !== concept) showNoVerdict();
  for (const id of ["pin", "yaml", "sheet"]) byId(id).disabled = stale;
}

// Another concept's verdict must not stand under this one's name.
function showNoVerdict() {
  byId("verdict").className = "unknown";
  byId("headline").textContent = "No answer yet";
  byId("doubt").hidden = true;
  for (const id of ["basis", "remedy"]) byId(id).replaceChildren();
  byId("results").style.visibility = "hidden";
}

function show(answer) {
  shown = answer;
  const { view } = answer;
  byId("results").style.visibility = "";
  showVerdict(view);
  showAsRead(view);
  showPinned();
  byId("tiles").replaceChildren(...view.tiles.map((tile, place) => tileOf(tile, pinned?.view.tiles[place])));
  byId("warnings").replaceChildren(...items(view.warnings));
  byId("body-caption").textContent = view.body ? view.body.caption : "is not drawn: see the warnings";
  showRest(view);
  drawCharts(view, pinned?.view);
}

function showVerdict(view) {
  document.title = `${view.figures.name} · ferrylab explore`;
  byId("title").textContent = view.figures.name;
  byId("verdict").className = view.figures.compliance;
  byId("headline").textContent = capitalised(view.headline);
  byId("doubt").hidden = !view.doubtful;
  byId("basis").textContent = view.basis;
  byId("remedy").replaceChildren(...(view.remedy ? [element("strong", {}, `${view.remedy[0]}: `), view.remedy[1]] : []));
  const [power] = view.tiles;
  const warned = view.warnings.length + view.more_warnings.length;
  byId("glance").textContent = `${power.label}: ${power.figure} ${power.unit}` + (warned ? ` · ${warned} warning${warned > 1 ? "s" : ""} below` : "");
}

function showPinned() {
  byId("pinned").hidden = !pinned;
  byId("pin").textContent = pinned ? "Pin this instead" : "Pin to compare";
  if (!pinned) return;
  const others = differences(pinned.values);
  const name = pinned.view.figures.name === shown.view.figures.name ? "" : `${pinned.view.figures.name} `;
  const how = others.length ? `with ${others.join(", ")}` : "as it stands. Move a slider to compare";
  byId("pinned-text").replaceChildren(element("strong", {}, "Pinned: "), `${name}${pinned.view.headline}, ${how}.`);
}

function tileOf(tile, other) {
  const comparable = other?.label === tile.label && other.unit !== "";
  return element(
    "div",
    {},
    element("dt", {}, tile.label),
    element("dd", { class: "figure" }, tile.figure, element("small", {}, ` ${tile.unit}`)),
    element("dd", {}, tile.text),
    comparable && element("dd", { class: "against" }, changeIn(tile, other) || `Pinned: ${other.figure} ${other.unit}`),
  );
}

function changeIn(tile, other) {
  const percent = tile.value && other.value && tile.unit !== "%" ? Math.round(100 * (tile.value / other.value - 1)) : 0;
  return percent ? `${percent > 0 ? "+" : "−"}${Math.abs(percent)} % from ${other.figure}` : "";
}

function showRest(view) {
  const tables = [...view.tables];
  byId("nearest").replaceChildren(...(view.nearest.name ? tableOf(tables.shift()) : []));
  byId("tables").replaceChildren(...tables.map((table) => element("section", {}, ...tableOf(table))));
  byId("more-warnings").replaceChildren(...items(view.more_warnings));
  byId("findings").replaceChildren(...view.findings.flatMap(([topic, text]) => [element("dt", {}, topic), element("dd", {}, capitalised(text))]));
  byId("assumptions").replaceChildren(...items(view.assumptions));
  byId("note").replaceChildren(...view.note.split("`").map((text, place) => (place % 2 ? element("code", {}, text) : text)));
}

function tableOf({ caption, headings, numeric, rows }) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell, place) => element(tag, { class: numeric[place] && "number" }, cell)));
  const body = element("tbody", {}, ...rows.map((cells) => row("td", cells)));
  const table = element("table", { "aria-label": caption }, element("thead", {}, row("th", headings)), body);
  return [element("h2", {}, caption), element("div", { class: "scroll" }, table)];
}

async function download(what, suffix) {
  const response = await post(what, fieldValues()).catch(() => null);
  if (!response?.ok) return markFaults(response ? await faultsOf(response) : { "": NO_SERVER });
  const href = URL.createObjectURL(await response.blob());
  const stem = shown.view.figures.name.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").slice(0, 60) || "concept";
  element("a", { href, download: `${stem}.${suffix}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function open(row) {
  byId("main").setAttribute("aria-busy", true);
  const described = await fetch(`api/concepts/${row}`).then((response) => response.json()).catch(() => null);
  if (!described) return markFaults({ "": NO_SERVER });
  concept = row;
  if (byId("concept").length === 0) byId("concept").append(...described.concepts.map((name) => element("option", {}, name)));
  byId("concept").hidden = described.concepts.length < 2;
  byId("title").hidden = !byId("concept").hidden;
  buildFields(described, update);
  await update();
}

function pin(answer) {
  pinned = answer;
  if (shown) show(shown);
}

byId("concept").addEventListener("change", (event) => open(event.target.selectedIndex));
byId("fields").addEventListener("submit", (event) => event.preventDefault());
byId("reset").addEventListener("click", () => open(concept));
byId("pin").addEventListener("click", () => pin(shown));
byId("unpin").addEventListener("click", () => {
  pin(null);
  byId("pin").focus();
});
byId("yaml").addEventListener("click", () => download("yaml", "yaml"));
byId("sheet").addEventListener("click", () => download("sheet", "html"));
open(0);
