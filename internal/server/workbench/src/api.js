// The server's routes. The types follow openapi.yaml.

/**
 * @typedef {{code?: string, message: string, file?: string, line?: number, column?: number, hint?: string}} Fault
 * @typedef {{name: string, type?: string, required: boolean}} Variable
 * @typedef {{name: string, type: string, builtIn: boolean, documents: string[], error?: Fault}} Source
 * @typedef {{name: string, variables: Variable[], error?: Fault}} View
 * @typedef {{name: string, namespace?: string, attribute?: boolean, optional?: boolean, repeated?: boolean, type?: string,
 *   example?: string, searchable?: boolean, required?: boolean, sameAs?: string, children?: ShapeNode[]}} ShapeNode
 * @typedef {{name: string, parent?: string, source: string, text: string, details: string[], runs: number, rows: number,
 *   nanoseconds: number}} Step
 * @typedef {{tree: string, steps: Step[], variables: Variable[]}} Plan
 * @typedef {{text: string, whole: boolean, next?: string, plan: Plan, warnings: Fault[], nanoseconds: number}} Preview
 * @typedef {{query: string, vars: Record<string, string>, format?: string, indent?: boolean}} Request
 * @typedef {{name: string, status?: {checked: string, failures: number, failure?: string}, error?: Fault}} Watch
 * @typedef {{insert: number, delete: number, update: number, move: number, copy: number}} Summary
 * @typedef {{version: number, time: string, changes: Summary}} Version
 * @typedef {{text: string, markup?: boolean, changed?: boolean}} Span
 * @typedef {{state: string, depth: number, left?: Span[], right?: Span[], note?: string, rows?: Row[]}} Row
 * @typedef {{name: string, route: string}} Doc what doc() takes, and the path of its routes
 */

import { byId } from "./dom.js";

class Refusal extends Error {
  /** @param {Fault} fault */
  constructor(fault) {
    super(fault.message);
    this.fault = fault;
  }
}

/** @param {unknown} error @returns {Fault} */
export function faultOf(error) {
  if (error instanceof Refusal) return error.fault;
  if (error instanceof DOMException && error.name === "AbortError") return { message: "The query was stopped." };
  return { message: `The server gave no whole answer: ${error instanceof Error ? error.message : error}` };
}

/** @type {Promise<void> | undefined} */
let asking;

/** Asks for the token once, however many requests wait for it. */
function askForToken() {
  asking ??= new Promise((resolve) => {
    const dialog = byId("token-dialog", HTMLDialogElement);
    dialog.addEventListener("close", () => {
      sessionStorage.setItem("token", byId("token", HTMLInputElement).value.trim());
      asking = undefined;
      resolve();
    }, { once: true });
    byId("token-wrong", HTMLElement).hidden = !sessionStorage.getItem("token");
    dialog.showModal();
  });
  return asking;
}

/** @param {string} method @param {string} route @param {object} [body] @param {AbortSignal} [signal] */
async function send(method, route, body, signal) {
  for (;;) {
    const token = sessionStorage.getItem("token");
    const headers = new Headers(token ? { Authorization: `Bearer ${token}` } : {});
    const response = await fetch(`v1/${route}`, { method, headers, body: body && JSON.stringify(body), signal });
    if (response.ok) return response;
    if (response.status !== 401) throw new Refusal((await response.json()).error);
    if (token === sessionStorage.getItem("token")) await askForToken();
  }
}

/** @param {string} route */
const get = async (route) => (await send("GET", route)).json();
const part = encodeURIComponent;

/** @returns {Promise<{sources: Source[]}>} */
export const sources = () => get("sources");

/** @returns {Promise<{views: View[], writable: boolean}>} */
export const views = () => get("views");

/** @param {string} name @returns {Doc} */
export const viewDoc = (name) => ({ name, route: `views/${part(name)}` });

/** @param {string} source @param {string} name @returns {Doc} */
export const sourceDoc = (source, name) => ({
  name: source === name ? name : `${source}/${name}`,
  route: `sources/${part(source)}/${part(name)}`,
});

/** @param {Doc} doc @returns {Promise<{roots: ShapeNode[]}>} */
export const schema = (doc) => get(`${doc.route}/schema`);

/** @param {string} name */
export const viewText = async (name) => (await send("GET", `views/${part(name)}/text`)).text();

/** @param {string} name @param {string} query @param {boolean} replace */
export const saveView = (name, query, replace) => send("PUT", `views/${part(name)}`, { query, replace });

/** @param {Request} request @returns {Promise<{plan: Plan, warnings: Fault[]}>} */
export const explain = async (request) => (await send("POST", "explain", request)).json();

/** @param {Request} request @param {AbortSignal} signal @returns {Promise<Preview>} */
export const preview = async (request, signal, after = "") => (await send("POST", `preview?after=${part(after)}`, request, signal)).json();

/** Fails if the result is cut off. @param {Request} request */
export const download = async (request) => (await send("POST", "query", request)).blob();

/** @returns {Promise<{watches: Watch[]}>} */
export const watches = () => get("watches");

/** @param {string} name @returns {Promise<{versions: Version[]}>} */
export const versions = (name) => get(`watches/${part(name)}/versions`);

/** @param {string} name @param {number} from @param {number} to @returns {Promise<{rows: Row[], summary: Summary}>} */
export const changes = (name, from, to) => get(`watches/${part(name)}/changes?format=rows&from=${from}&to=${to}`);
