// What the server offers, and each document's shape once it is asked for.

/** @import { Doc, ShapeNode, Source, View } from "./api.js" */
import * as api from "./api.js";

export class Catalog {
  /** @type {Source[]} */
  sources = [];
  /** @type {View[]} */
  views = [];
  writable = false;
  /** @type {Map<string, Promise<ShapeNode[]>>} */
  #shapes = new Map();

  async load() {
    const [{ sources }, { views, writable }] = await Promise.all([api.sources(), api.views()]);
    Object.assign(this, { sources, views, writable });
    this.#shapes.clear();
  }

  /** @returns {Doc[]} */
  docs() {
    return [
      ...this.views.map((view) => api.viewDoc(view.name)),
      ...this.sources.flatMap((source) => source.documents.map((name) => api.sourceDoc(source.name, name))),
    ];
  }

  /** Finds a name as doc() does. @param {string} name */
  find(name) {
    const docs = this.docs();
    /** @param {(text: string) => string} fold */
    const match = (fold) => docs.find((doc) => fold(doc.name) === fold(name) || fold(doc.name).endsWith(`/${fold(name)}`));
    return match((text) => text) ?? match((text) => text.toLowerCase());
  }

  /** @param {Doc} doc */
  shape(doc) {
    let roots = this.#shapes.get(doc.route);
    if (!roots) {
      roots = api.schema(doc).then((schema) => schema.roots);
      roots.catch(() => this.#shapes.delete(doc.route));
      this.#shapes.set(doc.route, roots);
    }
    return roots;
  }
}

/** @param {Doc} doc */
export function docCall(doc) {
  return `doc("${doc.name.replaceAll("&", "&amp;").replaceAll('"', '""')}")`;
}

/** @param {string} name */
export const localName = (name) => name.replace(/^.*:/, "");

/** The step to a node, which needs no namespace declaration. @param {ShapeNode} node */
export function stepTo(node) {
  return `${node.attribute ? "@" : ""}${node.namespace ? `*:${localName(node.name)}` : node.name}`;
}

/** Follows the reference of a node whose children are listed elsewhere. @param {ShapeNode} node @param {ShapeNode[]} roots */
export function childrenOf(node, roots) {
  const own = node.children ?? [];
  if (!node.sameAs) return own;
  let shared = roots;
  for (const step of node.sameAs.split("/").slice(1)) {
    shared = shared.find((child) => !child.attribute && localName(child.name) === step)?.children ?? [];
  }
  return [...own, ...shared.filter((child) => !child.attribute)];
}
