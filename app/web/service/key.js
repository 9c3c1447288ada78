// The API key: asked for when the service wants one, and kept in memory only.

import { byId } from "../dom.js";

let key = null;
let asking = null;

export const storedKey = () => key;

/** Resolves to true once a key is given. Calls that overlap share one dialog. */
export function askForKey() {
  asking ??= new Promise((resolve) => {
    const [dialog, input] = [byId("key-dialog"), byId("key")];
    byId("key-reason").textContent = key
      ? "That key was refused."
      : "It is kept until you leave this page.";
    dialog.returnValue = "";
    dialog.onclose = () => {
      const given = dialog.returnValue === "use";
      if (given) key = input.value.trim();
      input.value = "";
      asking = null;
      resolve(given);
    };
    dialog.showModal();
  });
  return asking;
}
