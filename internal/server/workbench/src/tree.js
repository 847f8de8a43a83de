// The tree of sources and views. A click or Enter inserts an item's path; the arrow keys move and unfold.

/** @import { Doc, Fault, ShapeNode, Source } from "./api.js" */
/** @import { Catalog } from "./catalog.js" */
import { faultOf, sourceDoc, viewDoc } from "./api.js";
import { childrenOf, docCall, stepTo } from "./catalog.js";
import { fill, h } from "./dom.js";

/**
 * @typedef {object} Item
 * @property {string} label
 * @property {string} kind
 * @property {string} [note]
 * @property {string} [title]
 * @property {Fault} [fault]
 * @property {() => void} [activate] what a click does; without it, a click unfolds
 * @property {() => Promise<Item[]> | Item[]} [children]
 * @property {boolean} [open]
 */

/** @typedef {{insert: (path: string) => void, openView: (name: string) => void}} Actions */

/** @param {HTMLElement} host @param {Catalog} catalog @param {Actions} actions */
export function showTree(host, catalog, actions) {
  const items = new Items(catalog, actions).top();
  const list = h("ul", { role: "tree", "aria-label": "Sources and views" }, ...items.map((item) => render(item)));
  list.addEventListener("keydown", (event) => move(list, event));
  list.addEventListener("focusin", (event) => {
    for (const row of list.querySelectorAll("li[tabindex='0']")) row.setAttribute("tabindex", "-1");
    if (event.target instanceof HTMLElement) event.target.tabIndex = 0;
  });
  list.querySelector("li")?.setAttribute("tabindex", "0");
  const isEmpty = catalog.views.length === 0 && catalog.sources.every((source) => source.builtIn);
  fill(host, isEmpty && howToStart(), list);
}

function howToStart() {
  return h("div", { class: "start" },
    h("strong", {}, "No source of your own yet"),
    h("p", {}, "Start the server with a database or a file:"),
    h("pre", {}, "xylem serve \\\n  --source lab=lab.db"),
    h("p", {}, "Or list your sources in xylem.yaml. To get an example of one:"),
    h("pre", {}, "xylem init"));
}

class Items {
  /** @param {Catalog} catalog @param {Actions} actions */
  constructor(catalog, actions) {
    this.catalog = catalog;
    this.actions = actions;
  }

  /** @returns {Item[]} */
  top() {
    const { sources, views } = this.catalog;
    /** @type {[string, Item[], boolean][]} */
    const groups = [
      ["Views", views.map((view) => this.view(view)), true],
      ["Sources", sources.filter((source) => !source.builtIn).map((source) => this.source(source)), true],
      ["Built in", sources.filter((source) => source.builtIn).map((source) => this.source(source)), false],
    ];
    return groups.filter(([, items]) => items.length).map(([label, items, open]) => ({ label, kind: "group", open, children: () => items }));
  }

  /** @param {import("./api.js").View} view @returns {Item} */
  view(view) {
    const item = this.document(view.name, viewDoc(view.name));
    const edit = { label: "Open its text", kind: "action", activate: () => this.actions.openView(view.name) };
    return {
      ...item, fault: view.error, note: view.variables.map((variable) => `$${variable.name}`).join(" "),
      children: async () => [...(view.error ? [] : await item.children?.() ?? []), edit],
    };
  }

  /** @param {Source} source @returns {Item} */
  source(source) {
    if (source.documents.length === 1 && source.documents[0] === source.name) {
      return { ...this.document(source.name, sourceDoc(source.name, source.name)), note: source.type };
    }
    return {
      label: source.name, kind: "source", note: source.type, fault: source.error, open: source.documents.length <= 12,
      children: () => source.documents.map((name) => this.document(name, sourceDoc(source.name, name))),
    };
  }

  /** @param {string} label @param {Doc} doc @returns {Item} */
  document(label, doc) {
    return {
      label, kind: "document", title: docCall(doc), activate: () => this.actions.insert(docCall(doc)),
      children: async () => {
        const roots = await this.catalog.shape(doc);
        return roots.map((root) => this.node(root, docCall(doc), roots, 0));
      },
    };
  }

  /** @param {ShapeNode} node @param {string} parent @param {ShapeNode[]} roots @param {number} depth @returns {Item} */
  node(node, parent, roots, depth) {
    const path = `${parent}/${stepTo(node)}`;
    const children = childrenOf(node, roots);
    const occurs = node.repeated ? (node.optional ? "*" : "+") : node.optional ? "?" : "";
    return {
      label: `${node.attribute ? "@" : ""}${node.name}`, kind: "node", open: depth < 2,
      note: [occurs, node.type, node.required ? "required" : node.searchable && "searchable"].filter(Boolean).join(" "),
      title: node.example ? `${path}\nfor example: ${node.example}` : path,
      activate: () => this.actions.insert(path),
      children: children.length ? () => children.map((child) => this.node(child, path, roots, depth + 1)) : undefined,
    };
  }
}

/** @param {Item} item @returns {HTMLLIElement} */
function render(item) {
  const group = h("ul", { role: "group", hidden: true });
  const arrow = h("span", { class: "arrow", "aria-hidden": "true" });
  const row = h("div", { class: `row ${item.kind}`, title: item.title ?? false },
    arrow, h("span", { class: "label" }, item.label), item.note && h("span", { class: "note" }, item.note));
  const problem = item.fault && h("div", { class: "problem" }, item.fault.message);
  const element = h("li", { role: "treeitem", tabindex: "-1", "aria-label": item.label, "aria-expanded": item.children ? "false" : false }, row, problem, group);

  const toggle = async () => {
    if (!item.children) return;
    group.hidden = !group.hidden;
    element.setAttribute("aria-expanded", String(!group.hidden));
    if (group.hidden || group.querySelector("[role=treeitem]")) return;
    fill(group, h("li", { role: "none", class: "muted" }, "Loading…"));
    try {
      fill(group, ...(await item.children()).map((child) => render(child)));
    } catch (error) {
      fill(group, h("li", { role: "none", class: "problem" }, faultOf(error).message));
    }
  };
  const activate = item.activate ?? toggle;
  row.addEventListener("click", (event) => (event.target === arrow ? toggle() : activate()));
  element.addEventListener("keydown", (event) => {
    if (event.target !== element) return;
    const unfolds = event.key === (group.hidden ? "ArrowRight" : "ArrowLeft") && item.children;
    if (event.key !== "Enter" && event.key !== " " && !unfolds) return;
    event.preventDefault();
    event.stopPropagation();
    (event.key === "Enter" ? activate : toggle)();
  });
  if (item.open) toggle();
  return element;
}

/** @param {HTMLElement} list @param {KeyboardEvent} event */
function move(list, event) {
  const shown = [...list.querySelectorAll("li")].filter((row) => row.role === "treeitem" && row.offsetParent);
  const at = shown.findIndex((row) => row === event.target);
  const next = {
    ArrowDown: shown[at + 1], ArrowUp: shown[at - 1], Home: shown[0], End: shown.at(-1),
    ArrowRight: shown[at]?.querySelector("li"), ArrowLeft: shown[at]?.parentElement?.closest("li"),
  }[event.key];
  if (!next) return;
  event.preventDefault();
  next.focus();
}
