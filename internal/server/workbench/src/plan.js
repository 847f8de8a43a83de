// The plan as a picture: the view tree, with a line from each use of a source to the statement that feeds it.

/** @import { Plan, Step } from "./api.js" */
import { count, duration, h } from "./dom.js";
import { markup } from "./result.js";

const SVG = "http://www.w3.org/2000/svg";
const COLOURS = 4;

/** @param {Plan} plan @param {boolean} measured */
export function planPicture(plan, measured) {
  const slowest = Math.max(1, ...plan.steps.map((step) => step.nanoseconds));
  const cards = plan.steps.map((step, i) => stepCard(step, i, measured ? slowest : 0));
  const tree = h("section", { class: "card view-tree" }, h("h3", {}, "Composed view tree"), h("pre", {}, ...treeText(plan)));
  const lines = document.createElementNS(SVG, "svg");
  lines.setAttribute("aria-hidden", "true");
  const picture = h("div", { class: "plan" }, tree,
    h("div", { class: "steps" }, ...cards, !cards.length && h("p", { class: "muted" }, "This query asks no source.")), lines);
  new ResizeObserver(() => connect(picture, tree, cards, lines)).observe(picture);
  return h("div", { class: "page", tabindex: "0", role: "region", "aria-label": "Plan" }, picture);
}

/** @param {Plan} plan */
function treeText({ tree, steps }) {
  if (!steps.length) return markup(tree);
  const names = new RegExp(`(${steps.map((step) => step.name.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join("|")})(?!\\d)`);
  return tree.split(names).flatMap((piece, i) => {
    const index = steps.findIndex((step) => step.name === piece);
    return i % 2 ? [h("mark", { class: `chip c${index % COLOURS}`, "data-step": String(index) }, piece)] : markup(piece);
  });
}

/** @param {Step} step @param {number} index @param {number} slowest 0 before a run */
function stepCard(step, index, slowest) {
  const cost = `${count(step.rows, "row")} · ${count(step.runs, "run")} · ${duration(step.nanoseconds)}`;
  return h("section", { class: `card step c${index % COLOURS}` },
    h("h3", {}, h("mark", { class: "chip" }, step.name),
      step.parent && h("span", { class: "muted" }, `merged into ${step.parent}`),
      slowest > 0 && h("span", { class: "cost" }, cost)),
    slowest > 0 && h("div", { class: "bar", style: `width: ${(100 * step.nanoseconds) / slowest}%` }),
    h("pre", {}, step.text),
    step.details.length > 0 && h("ul", {}, ...step.details.map((detail) => h("li", { class: detail.match(/^pushed|^local/)?.[0] ?? "" }, detail))));
}

/** @param {HTMLElement} picture @param {HTMLElement} tree @param {HTMLElement[]} cards @param {SVGElement} lines */
function connect(picture, tree, cards, lines) {
  const origin = picture.getBoundingClientRect();
  const edge = tree.getBoundingClientRect().right - origin.left;
  lines.replaceChildren(...[...tree.querySelectorAll("mark")].map((mark) => {
    const index = Number(mark.dataset.step);
    const from = mark.getBoundingClientRect();
    const to = cards[index].getBoundingClientRect();
    const [y1, x2, y2] = [from.bottom - origin.top, to.left - origin.left, to.top - origin.top + 20];
    const middle = (edge + x2) / 2;
    const line = document.createElementNS(SVG, "path");
    line.setAttribute("class", `c${index % COLOURS}`);
    line.setAttribute("d", `M${from.left - origin.left} ${y1} H${edge} C${middle} ${y1} ${middle} ${y2} ${x2} ${y2}`);
    return line;
  }));
}
