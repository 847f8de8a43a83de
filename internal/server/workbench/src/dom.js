/** @typedef {Node | string | false | null | undefined} Child */

/**
 * Makes an element. A string among the children is text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | boolean | ((event: Event) => void)>} attributes a function is a listener
 * @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  fill(element, ...children);
  return element;
}

/** @param {Element} element @param {Child[]} children */
export function fill(element, ...children) {
  element.replaceChildren(...children.filter((child) => child !== false && child !== null && child !== undefined));
}

/**
 * Finds an element of index.html.
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
export function byId(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page lacks #${id}`);
  return element;
}

/** @param {number} n @param {string} noun */
export function count(n, noun) {
  return `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
}

/** @param {number} nanoseconds */
export function duration(nanoseconds) {
  const ms = nanoseconds / 1e6;
  return ms >= 1000 ? `${(ms / 1000).toFixed(1)} s` : `${ms.toFixed(ms < 10 ? 1 : 0)} ms`;
}

/** @param {import("./api.js").Fault} fault @param {"error" | "warning"} severity */
export function faultBox(fault, severity) {
  const place = [fault.file === "query" ? "" : fault.file, fault.line ? `line ${fault.line}` : ""].filter(Boolean).join(", ");
  const code = /^[a-z-]+$/.test(fault.code ?? "") ? "" : fault.code;
  return h("div", { class: `fault ${severity}`, role: severity === "error" ? "alert" : "status" },
    h("strong", {}, code || (severity === "error" ? "Error" : "Warning")),
    place && h("span", { class: "muted" }, place),
    h("span", {}, fault.message),
    fault.hint && h("div", { class: "muted" }, fault.hint));
}

/**
 * Makes a row of buttons tabs: a click or an arrow key shows the panel that a tab controls.
 * @param {HTMLElement} list
 * @param {(name: string) => void} chosen gets the tab's data-name
 */
export function tabs(list, chosen) {
  const all = [...list.querySelectorAll("button")];
  /** @param {HTMLButtonElement} tab */
  const choose = (tab) => {
    for (const other of all) {
      other.setAttribute("aria-selected", String(other === tab));
      other.tabIndex = other === tab ? 0 : -1;
    }
    chosen(tab.dataset.name ?? "");
  };
  all.forEach((tab, index) => {
    tab.addEventListener("click", () => choose(tab));
    tab.addEventListener("keydown", (event) => {
      const step = { ArrowRight: 1, ArrowLeft: all.length - 1 }[event.key];
      if (!step) return;
      const next = all[(index + step) % all.length];
      next.focus();
      choose(next);
    });
  });
}
