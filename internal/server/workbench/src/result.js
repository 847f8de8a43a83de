// A result as XML or as a table, a page at a time.

/** @import { Preview } from "./api.js" */
import { faultOf } from "./api.js";
import { count, faultBox, fill, h } from "./dom.js";

/** @typedef {() => Promise<void>} Extend adds the next part of the result to its preview */

const LINES_PER_PAGE = 500;
const ROWS_PER_PAGE = 100;

/** Colours the tags and attribute values of a text. @param {string} text */
export function markup(text) {
  return text.split(/(<\/?[\p{L}_][^<>]*>)/u).map((piece, i) => (i % 2 === 0 ? piece :
    h("span", { class: "tag" }, ...piece.split(/("[^"]*")/).map((part, j) => (j % 2 ? h("span", { class: "string" }, part) : part)))));
}

/** @param {Preview} preview @param {Extend} extend */
export function xmlResult(preview, extend) {
  return paged(preview, extend, {
    size: LINES_PER_PAGE, noun: "line",
    parse: (text) => (text ? text.replace(/\n$/, "").split("\n") : []),
    render: (page) => h("pre", {}, ...markup(page.join("\n"))),
  });
}

/** @param {Preview} preview @param {Extend} extend */
export function tableResult(preview, extend) {
  /** @type {string[]} */
  let header = [];
  return paged(preview, extend, {
    size: ROWS_PER_PAGE, noun: "row",
    parse: (text) => {
      const rows = parseCSV(text);
      header = rows.shift() ?? [];
      return rows;
    },
    render: (page, first) => h("table", { class: "data" },
      h("thead", {}, h("tr", {}, h("th", { class: "index" }, "#"), ...header.map((name) => h("th", { scope: "col" }, name)))),
      h("tbody", {}, ...page.map((row, i) =>
        h("tr", {}, h("td", { class: "index" }, String(first + i + 1)), ...row.map((cell) => h("td", {}, cell)))))),
  });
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
 * @param {Preview} preview @param {Extend} extend
 * @param {{size: number, noun: string, parse: (text: string) => T[], render: (page: T[], first: number) => HTMLElement}} form
 */
function paged(preview, extend, { size, noun, parse, render }) {
  let all = parse(preview.text);
  if (all.length === 0 && preview.whole) return h("p", { class: "empty" }, "The result is empty.");
  const body = h("div", { class: "page", tabindex: "0", role: "region", "aria-label": "Result" });
  const place = h("span", { role: "status" });
  const problem = h("div");
  const previous = h("button", { id: "previous-page", click: () => turnTo(current - 1) }, "Previous");
  const next = h("button", { id: "next-page", click: () => turnTo(current + 1) }, "Next");
  const number = h("input", { id: "page-number", type: "number", min: "1", change: () => turnTo(Math.floor(Number(number.value)) - 1) });
  let current = 0;

  /** @param {number} wanted */
  async function turnTo(wanted) {
    try {
      while (!preview.whole && all.length < (wanted + 1) * size) {
        await extend();
        all = parse(preview.text);
      }
      fill(problem);
    } catch (error) {
      fill(problem, faultBox(faultOf(error), "error"));
    }
    show(wanted);
  }

  /** @param {number} wanted */
  function show(wanted) {
    current = Math.max(0, Math.min(wanted, Math.ceil(all.length / size) - 1));
    const first = current * size;
    const page = all.slice(first, first + size);
    fill(body, render(page, first));
    body.scrollTop = 0;
    const range = `${(first + 1).toLocaleString("en")}–${(first + page.length).toLocaleString("en")} of `;
    fill(place, isLong && range, !preview.whole && "more than ", count(all.length, noun));
    number.value = String(current + 1);
    previous.disabled = current === 0;
    next.disabled = preview.whole && first + size >= all.length;
  }

  const isLong = all.length > size || !preview.whole;
  show(0);
  return h("div", { class: "paged" }, problem, body,
    h("footer", {}, place, ...(isLong ? [h("span", { class: "push" }), previous, h("label", {}, "Page ", number), next] : [])));
}
