// A result as XML or as a table, a page at a time.

/** @import { Preview } from "./api.js" */
import { count, fill, h } from "./dom.js";

const LINES_PER_PAGE = 500;
const ROWS_PER_PAGE = 100;

/** Colours the tags and attribute values of a text. @param {string} text */
export function markup(text) {
  return text.split(/(<\/?[\p{L}_][^<>]*>)/u).map((piece, i) => (i % 2 === 0 ? piece :
    h("span", { class: "tag" }, ...piece.split(/("[^"]*")/).map((part, j) => (j % 2 ? h("span", { class: "string" }, part) : part)))));
}

/** @param {Preview} preview */
export function xmlResult(preview) {
  const lines = preview.text.split("\n");
  if (lines.at(-1) === "") lines.pop();
  return paged(lines, LINES_PER_PAGE, "line", preview.whole, (page) => h("pre", {}, ...markup(page.join("\n"))));
}

/** @param {Preview} preview */
export function tableResult(preview) {
  const [header = [], ...rows] = parseCSV(preview.text);
  return paged(rows, ROWS_PER_PAGE, "row", preview.whole, (page, first) => h("table", { class: "data" },
    h("thead", {}, h("tr", {}, h("th", { class: "index" }, "#"), ...header.map((name) => h("th", { scope: "col" }, name)))),
    h("tbody", {}, ...page.map((row, i) =>
      h("tr", {}, h("td", { class: "index" }, String(first + i + 1)), ...row.map((cell) => h("td", {}, cell)))))));
}

/** Reads the server's own CSV, and drops a last row that the end of a preview cuts. @param {string} text */
function parseCSV(text) {
  const rows = [];
  let row = [];
  for (const [, quoted, plain, end] of text.matchAll(/(?:"([^"]*(?:""[^"]*)*)"|([^",\n]*))([,\n])/gy)) {
    row.push(quoted?.replaceAll('""', '"') ?? plain);
    if (end === "\n") {
      rows.push(row);
      row = [];
    }
  }
  return rows;
}

/**
 * @template T
 * @param {T[]} all @param {number} size @param {string} noun @param {boolean} whole
 * @param {(page: T[], first: number) => HTMLElement} render
 */
function paged(all, size, noun, whole, render) {
  if (all.length === 0 && whole) return h("p", { class: "empty" }, "The result is empty.");
  const body = h("div", { class: "page", tabindex: "0", role: "region", "aria-label": "Result" });
  const place = h("span", { role: "status" });
  const previous = h("button", { id: "previous-page", click: () => show(first - size) }, "Previous");
  const next = h("button", { id: "next-page", click: () => show(first + size) }, "Next");
  let first = 0;
  /** @param {number} start */
  function show(start) {
    first = start;
    const page = all.slice(first, first + size);
    fill(body, render(page, first));
    body.scrollTop = 0;
    fill(place, all.length > size ? `${first + 1}–${first + page.length} of ` : "", count(all.length, noun));
    previous.disabled = first === 0;
    next.disabled = first + size >= all.length;
  }
  show(0);
  return h("div", { class: "paged" }, body, h("footer", {}, place, all.length > size && previous, all.length > size && next,
    !whole && h("strong", { class: "partial" }, "This is only the start of the result. Download gives all of it.")));
}
