// A watched view's versions on a timeline, and any two of them side by side.

/** @import { Row, Span, Summary, Version, Watch } from "./api.js" */
import * as api from "./api.js";
import { faultBox, fill, h } from "./dom.js";

/** @param {string} time */
const when = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/** @param {Summary} summary */
function describe(summary) {
  const parts = { added: summary.insert, removed: summary.delete, updated: summary.update, moved: summary.move, copied: summary.copy };
  return Object.entries(parts).filter(([, n]) => n).map(([verb, n]) => `${n} ${verb}`).join(", ") || "no changes";
}

/** @type {WeakMap<HTMLElement, object>} */
const latest = new WeakMap();

/** Shows what make gives, or its fault, unless the host was given newer work. @param {HTMLElement} host @param {() => Promise<HTMLElement[]>} make */
async function load(host, make) {
  latest.set(host, make);
  const content = await make().catch((error) => [faultBox(api.faultOf(error), "error")]);
  if (latest.get(host) === make) fill(host, ...content);
}

/** @param {HTMLElement} host */
export function showWatches(host) {
  return load(host, async () => {
    const { watches } = await api.watches();
    if (!watches.length) {
      return [h("div", { class: "start" }, h("strong", {}, "Nothing is watched yet"),
        h("p", {}, "This saves a version of a view, and from then on tells what changed:"), h("pre", {}, "xylem watch VIEW --once"),
        h("p", {}, "To have the server do it, add watches to xylem.yaml and start it with --watch."))];
    }
    const detail = h("div", { class: "watch" });
    const show = () => load(detail, () => watchDetail(watches[picker.selectedIndex]));
    const picker = h("select", { id: "watch", change: show }, ...watches.map((watch) => h("option", {}, watch.name)));
    await show();
    return [h("div", { class: "toolbar" }, h("label", {}, "Watch ", picker)), detail];
  });
}

/** @param {Watch} watch */
async function watchDetail({ name, status, error }) {
  if (error) return [faultBox(error, "error")];
  const versions = status ? (await api.versions(name)).versions.toReversed() : [];
  const failing = status?.failure ? [faultBox({ message: `The last run failed: ${status.failure}` }, "warning")] : [];
  if (!status || !versions.length) return [h("div", {}, ...failing, h("p", { class: "empty" }, "This watch has no version yet."))];
  const changes = h("div", { class: "changes" });
  const buttons = versions.map((version, i) => h("button", { click: () => choose(i) },
    h("strong", {}, `Version ${version.version}`), h("span", { class: "muted" }, when(version.time)),
    h("span", {}, version.version === 1 ? "first run" : describe(version.changes))));
  /** @param {number} index */
  function choose(index) {
    buttons.forEach((button, i) => button.setAttribute("aria-current", String(i === index)));
    return load(changes, () => comparison(name, versions, versions[index], versions[index + 1] ?? versions[index]));
  }
  await choose(0);
  const timeline = h("ol", { class: "timeline", "aria-label": "Versions" }, ...buttons.map((button) => h("li", {}, button)));
  return [h("div", { class: "versions" }, h("p", { class: "muted" }, `Last run: ${when(status.checked)}`), ...failing, timeline), changes];
}

/** @param {string} name @param {Version[]} versions @param {Version} to @param {Version} from */
async function comparison(name, versions, to, from) {
  const summary = h("span", { class: "muted" });
  const sheet = h("div", { class: "page", tabindex: "0", role: "region", "aria-label": "Changes" });
  const show = () => load(sheet, async () => {
    const changes = await api.changes(name, Number(picker.value), to.version);
    fill(summary, describe(changes.summary));
    return [h("table", { class: "sides" },
      h("thead", {}, h("tr", {}, h("th", {}, `Version ${picker.value}`), h("th", {}, `Version ${to.version}`))),
      h("tbody", {}, ...changes.rows.flatMap(sideBySide)))];
  });
  const picker = h("select", { id: "compare-with", change: show },
    ...versions.map((version) => h("option", { value: String(version.version), selected: version === from }, `version ${version.version}`)));
  await show();
  return [h("div", { class: "toolbar" }, h("label", {}, `Version ${to.version} compared with `, picker), summary), sheet];
}

/** @param {Row} row @returns {HTMLElement[]} */
function sideBySide(row) {
  const indent = `padding-left: ${2 + 2 * row.depth}ch`;
  if (row.state === "fold") {
    const unfold = () => fold.replaceWith(...(row.rows ?? []).flatMap(sideBySide));
    const fold = h("tr", { class: "fold" },
      h("td", { colspan: "2", style: indent }, h("button", { disabled: !row.rows, click: unfold }, `⋯ ${row.note ?? "unchanged"}`)));
    return [fold];
  }
  /** @param {Span[] | undefined} spans @param {"del" | "ins"} change @param {string | undefined} note */
  const side = (spans, change, note) => h("td", { class: spans ? change : "absent", style: indent },
    ...(spans ?? []).map((span) => h(span.changed ? change : "span", { class: span.markup ? "tag" : false }, span.text)),
    note && h("span", { class: "note" }, note));
  return [h("tr", { class: row.state }, side(row.left, "del", row.right ? undefined : row.note), side(row.right, "ins", row.right && row.note))];
}
