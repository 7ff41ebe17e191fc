// Messages at the foot of the page.
import { byId, make } from "./dom.js";

const SHOWN_MILLISECONDS = 6000;

/** A notice that stays until it is dismissed. @param {(Node | string)[]} content */
export function notice(...content) {
  const body = make("div", {}, ...content);
  const close = make("button", { className: "quiet", ariaLabel: "Dismiss" }, "×");
  const frame = make("div", { className: "notice" }, body, close);
  const dismiss = () => frame.remove();
  close.onclick = dismiss;
  byId("notices").append(frame);
  return { body, dismiss };
}

/** @param {string} text */
export const problem = (text) => make("p", { className: "bad", role: "alert" }, text);

/**
 * A notice of success fades by itself, unless it has warnings.
 * @param {string} text
 * @param {string[]} warnings
 */
export function report(text, warnings = []) {
  const lines = warnings.map((warning) => make("p", { className: "hint" }, `Warning: ${warning}`));
  const { dismiss } = notice(make("p", {}, text), ...lines);
  if (lines.length === 0) setTimeout(dismiss, SHOWN_MILLISECONDS);
}
