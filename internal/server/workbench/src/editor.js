/** @import { Diagnostic } from "@codemirror/lint" */
/** @import { Fault } from "./api.js" */
/** @import { Catalog } from "./catalog.js" */
import { autocompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { completeFrom } from "./complete.js";
import { colours, xquery } from "./xquery.js";

const LONE_PATH = /^\s*doc\("[^"]*"\)(?:\/[^\s/,([]+)*\s*$/;

export class Editor {
  #view;

  /** @param {HTMLElement} parent @param {Catalog} catalog @param {() => void} changed */
  constructor(parent, catalog, changed) {
    this.#view = new EditorView({
      parent,
      extensions: [
        xquery, syntaxHighlighting(colours), lintGutter(), lineNumbers(), history(), bracketMatching(), closeBrackets(),
        autocompletion({ override: [completeFrom(catalog)], icons: false }),
        placeholder("Write XQuery here, or click a path on the left. Ctrl+Space completes."),
        // The page itself takes Ctrl+Enter, and Tab stays the way out of the editor.
        keymap.of([{ key: "Mod-Enter", run: () => true }, ...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
        EditorView.contentAttributes.of({ "aria-label": "Query" }),
        EditorView.updateListener.of((update) => update.docChanged && changed()),
      ],
    });
  }

  get text() {
    return this.#view.state.doc.toString();
  }

  set text(text) {
    this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert: text } });
  }

  /** Puts a path at the cursor, or in the place of a text that is only a path itself. @param {string} text */
  insert(text) {
    if (LONE_PATH.test(this.text)) this.#view.dispatch({ selection: { anchor: 0, head: this.#view.state.doc.length } });
    this.#view.dispatch(this.#view.state.replaceSelection(text), { scrollIntoView: true });
    this.#view.focus();
  }

  /** Marks the faults that lie in the query's own text. @param {Fault[]} errors @param {Fault[]} warnings */
  mark(errors, warnings) {
    const marks = [...errors.flatMap((fault) => this.#place(fault, "error")), ...warnings.flatMap((fault) => this.#place(fault, "warning"))];
    this.#view.dispatch(setDiagnostics(this.#view.state, marks));
  }

  /** @param {Fault} fault @param {"error" | "warning"} severity @returns {Diagnostic[]} */
  #place(fault, severity) {
    const { doc } = this.#view.state;
    if (fault.file !== "query" || !fault.line || fault.line > doc.lines) return [];
    const line = doc.line(fault.line);
    // The server counts characters, and the editor UTF-16 units.
    const offset = [...line.text].slice(0, (fault.column ?? 1) - 1).join("").length;
    const length = line.text.slice(offset).match(/^[$@]?[\p{L}\p{N}_.:-]+|^./u)?.[0].length ?? 0;
    const message = fault.hint ? `${fault.message} (${fault.hint})` : fault.message;
    return [{ from: line.from + offset, to: line.from + offset + length, severity, message }];
  }
}
