// The token: asked for when the server wants one, and kept for as long as the tab is.
import { byId, onSubmit } from "./dom.js";

const KEY = "eigenbox-token";
const dialog = byId("token-dialog", HTMLDialogElement);
const input = byId("token", HTMLInputElement);
/** @type {Promise<boolean> | undefined} */
let asking;
/** @type {string | null} */
let earlier = null;

export const currentToken = () => sessionStorage.getItem(KEY);

/** Goes back to the read token after a mistyped write token. Returns whether there was one. */
export function takeBackToken() {
  const token = earlier;
  earlier = null;
  if (token) sessionStorage.setItem(KEY, token);
  return token !== null;
}

onSubmit(byId("token-form"), () => {
  earlier = byId("token-cancel").hidden ? null : currentToken();
  sessionStorage.setItem(KEY, input.value.trim());
  dialog.close("given");
});
byId("token-cancel").onclick = () => dialog.close();

/**
 * Callers that ask at once share one prompt. Resolves to whether a token was given.
 * @param {string} reason
 * @param {boolean} mayCancel
 */
export function askForToken(reason, mayCancel) {
  asking ??= new Promise((resolve) => {
    byId("token-reason").textContent = reason;
    byId("token-cancel").hidden = !mayCancel;
    dialog.returnValue = "";
    dialog.onclose = () => {
      asking = undefined;
      input.value = "";
      resolve(dialog.returnValue === "given");
    };
    dialog.showModal();
  });
  return asking;
}
