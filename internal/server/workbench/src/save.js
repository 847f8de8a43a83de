// The dialog that saves the query as a view.

import { faultOf, saveView } from "./api.js";
import { byId, faultBox, fill } from "./dom.js";

/**
 * @param {() => string} query
 * @param {(name: string) => void} saved
 * @returns {(name: string) => void} opens the dialog, with a name to start from
 */
export function saveDialog(query, saved) {
  const dialog = byId("save-dialog", HTMLDialogElement);
  const name = byId("view-name", HTMLInputElement);
  const problem = byId("save-problem", HTMLElement);
  const confirm = byId("save-confirm", HTMLButtonElement);
  let replace = false;
  /** @param {boolean} replacing */
  const ask = (replacing) => {
    replace = replacing;
    fill(confirm, replacing ? "Replace it" : "Save");
  };
  name.addEventListener("input", () => ask(false));
  byId("save-cancel", HTMLElement).addEventListener("click", () => dialog.close());
  dialog.addEventListener("submit", async (event) => {
    event.preventDefault();
    try {
      await saveView(name.value, query(), replace);
      dialog.close();
      saved(name.value);
    } catch (error) {
      fill(problem, faultBox(faultOf(error), "error"));
      ask(faultOf(error).code === "conflict");
    }
  });
  return (suggested) => {
    name.value = suggested;
    ask(false);
    fill(problem);
    dialog.showModal();
  };
}
