// Completion of documents' names, of the next step of a path, and of variables and keywords.

/** @import { CompletionContext, CompletionResult } from "@codemirror/autocomplete" */
/** @import { ShapeNode } from "./api.js" */
/** @import { Catalog } from "./catalog.js" */
import { childrenOf, localName, stepTo } from "./catalog.js";
import { keywords } from "./xquery.js";

const NAME = String.raw`[\p{L}\p{N}_.:*-]`;
const PREDICATES = String.raw`(?:\[[^\[\]]*\])*`;
const STEPS = String.raw`(?:\/\/?@?${NAME}+${PREDICATES})*`;
/** A path from a document or a variable. Its groups are the function, the document's name, the variable, and the steps. */
const PATH = String.raw`(?:(doc|document|collection)\(\s*["']([^"']+)["']\s*\)|\$(${NAME}+))${PREDICATES}(${STEPS})`;
/** Only so much text before the cursor is searched for the path that ends there. */
const REACH = 400;

/** @typedef {{nodes: ShapeNode[], roots: ShapeNode[]}} Place */

/** @param {Catalog} catalog @returns {(context: CompletionContext) => Promise<CompletionResult | null>} */
export const completeFrom = (catalog) => async (context) => {
  const before = context.state.sliceDoc(0, context.pos);
  const name = before.match(/\b(?:doc|document|collection)\(\s*["']([^"'\n]*)$/);
  if (name) return { from: context.pos - name[1].length, options: catalog.docs().map((doc) => ({ label: doc.name })) };

  const word = context.matchBefore(new RegExp(`[$@]?${NAME}*`, "u")) ?? { from: context.pos, text: "" };
  const nodes = await nextSteps(catalog, before.slice(0, word.from)).catch(() => []);
  if (nodes.length && !word.text.startsWith("$")) {
    const options = new Map(nodes.map((node) => [stepTo(node), { label: stepTo(node), detail: node.type }]));
    return { from: word.from, options: [...options.values()] };
  }
  if (!word.text.startsWith("$") && !context.explicit) return null;
  const variables = before.slice(0, word.from).match(new RegExp(String.raw`\$${NAME}+`, "gu")) ?? [];
  return { from: word.from, options: [...new Set([...variables, ...keywords])].map((label) => ({ label })) };
};

/** What may follow a text that ends with "/", "//", or inside a predicate. @param {Catalog} catalog @param {string} text */
async function nextSteps(catalog, text) {
  const tail = text.slice(-REACH);
  const direct = tail.match(new RegExp(`${PATH}(//?)$`, "u"));
  const inPredicate = tail.match(new RegExp(String.raw`${PATH}\[(?:[^\[\]]*(?:\band |\bor |\())?\s*((?:${NAME}+\/)*)$`, "u"));
  const match = direct ?? inPredicate;
  const place = match && (await follow(catalog, text.slice(0, -match[0].length), match));
  if (!place) return [];
  return walk(place, direct ? `${match[5]}*` : `/${match[5]}*`, true).nodes;
}

/** @param {Catalog} catalog @param {string} before @param {RegExpMatchArray} path @returns {Promise<Place | undefined>} */
async function follow(catalog, before, [, reader, name, variable, steps]) {
  if (variable) {
    const bindings = before.matchAll(new RegExp(String.raw`\$(${NAME}+)\s+(?:in|IN|:=)\s*${PATH}`, "gu"));
    const binding = [...bindings].findLast((found) => found[1] === variable);
    const start = binding && (await follow(catalog, before.slice(0, binding.index), /** @type {RegExpMatchArray} */ (binding.slice(1))));
    return start && walk(start, steps, false);
  }
  const doc = catalog.find(name);
  if (!doc) return undefined;
  const roots = await catalog.shape(doc);
  return walk({ roots, nodes: reader === "document" ? roots : [{ name: "", children: roots }] }, steps, false);
}

/** @param {Place} place @param {string} steps @param {boolean} anyKind lets * reach attributes too @returns {Place} */
function walk({ nodes, roots }, steps, anyKind) {
  for (const [, slashes, at, name] of steps.replace(/\[[^\]]*\]/g, "").matchAll(/(\/\/?)(@?)([^/]+)/g)) {
    const reached = new Set(nodes.flatMap((node) => childrenOf(node, roots)));
    if (slashes === "//") for (const node of reached) for (const child of childrenOf(node, roots)) reached.add(child);
    nodes = [...reached].filter((node) =>
      name === "*" ? anyKind || !node.attribute : localName(node.name) === localName(name) && !node.attribute === !at);
  }
  return { nodes, roots };
}
