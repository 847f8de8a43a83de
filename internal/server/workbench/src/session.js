// The query page: the editor, its variables, and what the last run gave.

/** @import { Fault, Preview, Request, Variable } from "./api.js" */
/** @import { Catalog } from "./catalog.js" */
import * as api from "./api.js";
import { byId, duration, faultBox, fill, h, tabs } from "./dom.js";
import { Editor } from "./editor.js";
import { planPicture } from "./plan.js";
import { tableResult, xmlResult } from "./result.js";

/** How long typing must pause before the text is checked, in milliseconds. */
const PAUSE = 500;

/** @param {Preview} preview */
const timing = (preview) => `${preview.whole ? "Done in" : "Paused after"} ${duration(preview.nanoseconds)}`;

export class Session {
  #output = byId("output", HTMLElement);
  #status = byId("status", HTMLElement);
  #stop = byId("stop", HTMLButtonElement);
  #variables = byId("variables", HTMLElement);
  #tab = "xml";
  #checkTimer = 0;
  /** @type {Map<string, string>} */
  #values = new Map();
  /** @type {Variable[]} */
  #declared = [];
  /** @type {AbortController | undefined} */
  #running;
  /** The last run, with its preview in each format that was looked at. @type {{request: Request, previews: Map<string, Preview>} | undefined} */
  #last;

  /** @param {Catalog} catalog */
  constructor(catalog) {
    this.editor = new Editor(byId("editor", HTMLElement), catalog, () => {
      localStorage.setItem("query", this.editor.text);
      clearTimeout(this.#checkTimer);
      this.#checkTimer = setTimeout(() => this.#check(), PAUSE);
    });
    tabs(byId("output-tabs", HTMLElement), (name) => {
      this.#tab = name;
      this.#show();
    });
    byId("run", HTMLElement).addEventListener("click", () => this.run());
    byId("download", HTMLElement).addEventListener("click", () => this.#download());
    this.#stop.addEventListener("click", () => this.#running?.abort());
  }

  /** A field that is left empty leaves the variable's default in force. @returns {Request} */
  #request() {
    const given = this.#declared.map(({ name }) => [name, this.#values.get(name)]).filter(([, value]) => value);
    return { query: this.editor.text, vars: Object.fromEntries(given) };
  }

  run() {
    if (!this.editor.text.trim()) return;
    this.#last = { request: this.#request(), previews: new Map() };
    this.#show();
  }

  /** Marks faults while the user types, and learns the variables. It runs nothing. */
  async #check() {
    const request = this.#request();
    if (!request.query.trim()) return;
    try {
      const { plan, warnings } = await api.explain(request);
      this.#mark(request, [], warnings);
      if (request.query === this.editor.text) this.#showVariables(plan.variables);
    } catch (error) {
      this.#mark(request, [api.faultOf(error)], []);
    }
  }

  /** @param {Request} request @param {Fault[]} errors @param {Fault[]} warnings */
  #mark(request, errors, warnings) {
    if (request.query === this.editor.text) this.editor.mark(errors, warnings);
  }

  /** @param {Variable[]} variables */
  #showVariables(variables) {
    if (JSON.stringify(variables) === JSON.stringify(this.#declared)) return;
    this.#declared = variables;
    fill(this.#variables, ...variables.map(({ name, type, required }) => {
      const field = h("input", { name, value: this.#values.get(name) ?? "", placeholder: required ? type ?? "required" : "default" });
      field.addEventListener("input", () => this.#values.set(name, field.value));
      return h("label", {}, h("span", { class: "variable" }, `$${name}`), field);
    }));
  }

  /** Fills the chosen tab. The plan is that of the last run or, for a text that has not run, the one it would get. */
  async #show() {
    this.#running?.abort();
    const running = (this.#running = new AbortController());
    const unrun = this.#tab === "plan" && this.#last?.request.query !== this.editor.text && this.editor.text.trim() !== "";
    const request = unrun ? this.#request() : this.#last?.request;
    if (!request) return fill(this.#output, h("p", { class: "empty" }, "Run a query to see its result here."));
    this.#setBusy(true, "Running…");
    try {
      const { content, status, warnings } = unrun ? await this.#explained(request) : await this.#previewed(request, running.signal);
      if (this.#running !== running) return;
      this.#mark(request, [], warnings);
      fill(this.#output, ...warnings.map((warning) => faultBox(warning, "warning")), content);
      this.#setBusy(false, status);
    } catch (error) {
      if (this.#running !== running) return;
      this.#mark(request, [api.faultOf(error)], []);
      fill(this.#output, faultBox(api.faultOf(error), "error"));
      this.#setBusy(false, "");
    }
  }

  /** @param {Request} request */
  async #explained(request) {
    const { plan, warnings } = await api.explain(request);
    return { content: planPicture(plan, false), status: "Not run yet", warnings };
  }

  /** @param {Request} request @param {AbortSignal} signal */
  async #previewed(request, signal) {
    const previews = this.#last?.previews ?? new Map();
    const format = this.#tab === "table" || (this.#tab === "plan" && previews.has("csv")) ? "csv" : "xml";
    const formatted = { ...request, format, indent: true };
    /** @type {Preview} */
    const preview = previews.get(format) ?? (await api.preview(formatted, signal));
    previews.set(format, preview);
    const extend = () => this.#extend(formatted, preview);
    const content = this.#tab === "plan" ? planPicture(preview.plan, true) : (format === "csv" ? tableResult : xmlResult)(preview, extend);
    return { content, status: timing(preview), warnings: preview.warnings };
  }

  /** Adds the result's next part to a preview. @param {Request} request @param {Preview} preview */
  async #extend(request, preview) {
    this.#running?.abort();
    const running = (this.#running = new AbortController());
    this.#setBusy(true, "Fetching more…");
    try {
      const part = await api.preview(request, running.signal, preview.next);
      Object.assign(preview, part, { text: preview.text + part.text });
    } finally {
      if (this.#running === running) this.#setBusy(false, timing(preview));
    }
  }

  /** @param {boolean} busy @param {string} status */
  #setBusy(busy, status) {
    this.#stop.hidden = !busy;
    this.#output.setAttribute("aria-busy", String(busy));
    fill(this.#status, status);
  }

  async #download() {
    const format = byId("download-format", HTMLSelectElement).value;
    fill(this.#status, "Downloading…");
    try {
      const href = URL.createObjectURL(await api.download({ ...this.#request(), format }));
      h("a", { href, download: `result.${format === "text" ? "txt" : format}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
      fill(this.#status, "Downloaded");
    } catch (error) {
      fill(this.#output, faultBox(api.faultOf(error), "error"));
      fill(this.#status);
    }
  }
}
