// Ties the parts of the page together.

import { faultOf, viewText } from "./api.js";
import { Catalog, docCall } from "./catalog.js";
import { byId, faultBox, fill, tabs } from "./dom.js";
import { saveDialog } from "./save.js";
import { Session } from "./session.js";
import { showTree } from "./tree.js";
import { showWatches } from "./watches.js";

const catalog = new Catalog();
const session = new Session(catalog);
const saveButton = byId("save", HTMLButtonElement);
let openedView = "";

/** @param {string} name */
async function openView(name) {
  try {
    session.editor.text = await viewText(name);
    openedView = name;
  } catch (error) {
    fill(byId("output", HTMLElement), faultBox(faultOf(error), "error"));
  }
}

async function loadCatalog() {
  const host = byId("tree", HTMLElement);
  try {
    await catalog.load();
    showTree(host, catalog, { insert: (path) => session.editor.insert(path), openView });
    saveButton.disabled = !catalog.writable;
    saveButton.title = catalog.writable ? "" : "Start the server with --allow-write to save views";
  } catch (error) {
    fill(host, faultBox(faultOf(error), "error"));
  }
}

function setUpTheme() {
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  const apply = () => (root.dataset.theme = localStorage.getItem("theme") ?? (system.matches ? "dark" : "light"));
  system.addEventListener("change", apply);
  byId("theme", HTMLElement).addEventListener("click", () => {
    localStorage.setItem("theme", root.dataset.theme === "dark" ? "light" : "dark");
    apply();
  });
  apply();
}

setUpTheme();
tabs(byId("pages", HTMLElement), (name) => {
  byId("query-page", HTMLElement).hidden = name !== "query";
  byId("watch-page", HTMLElement).hidden = name !== "watches";
  if (name === "watches") showWatches(byId("watch-page", HTMLElement));
});
const openSaveDialog = saveDialog(() => session.editor.text, (name) => {
  openedView = name;
  fill(byId("status", HTMLElement), `Saved as doc("${name}")`);
  loadCatalog();
});
saveButton.addEventListener("click", () => openSaveDialog(openedView));
byId("reload", HTMLElement).addEventListener("click", loadCatalog);
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) session.run();
});

session.editor.text = localStorage.getItem("query") ?? "";
await loadCatalog();
const hasOwn = catalog.views.length > 0 || catalog.sources.some((source) => !source.builtIn && source.documents.length > 0);
if (hasOwn && !session.editor.text) session.editor.text = docCall(catalog.docs()[0]);
