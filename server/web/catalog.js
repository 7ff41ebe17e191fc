// The lists of worlds and of sets. They are redrawn in place, so that the focus stays.
import { byId, make, whole } from "./dom.js";
import { colorOfSet } from "./set_view.js";

const MORE = "/"; // which no name can be

/**
 * @param {string[]} names
 * @param {string} chosen
 * @param {boolean} hasPages
 * @param {(world: string) => void} choose
 * @param {() => void} turnPage
 */
export function listWorlds(names, chosen, hasPages, choose, turnPage) {
  const select = byId("world", HTMLSelectElement);
  const values = [...new Set([...names, chosen]), ...(hasPages ? [MORE] : [])];
  if (values.join("\n") !== [...select.options].map((option) => option.value).join("\n")) {
    select.replaceChildren(
      ...values.map((value) => make("option", { value }, value === MORE ? "Next page…" : value)),
    );
  }
  if (select.value !== chosen) select.value = chosen;
  select.onchange = () => (select.value === MORE ? turnPage() : choose(select.value));
}

/** @param {string} name */
function makeRow(name) {
  const box = make("input", { type: "checkbox", ariaLabel: `Include ${name}` });
  const count = make("span", { className: "hint" });
  const button = make("button", { title: name }, make("bdi", {}, name), count);
  return { box, count, button, item: make("li", {}, box, button) };
}

/** @type {Map<string, ReturnType<typeof makeRow>>} */
let rows = new Map();

/** @param {import("./api.js").SetInfo[]} sets @param {string[]} chosen @param {(name: string) => void} choose @param {(name: string, isIncluded: boolean) => void} tick */
export function listSets(sets, chosen, choose, tick) {
  const before = rows;
  rows = new Map(sets.map(({ name }) => [name, before.get(name) ?? makeRow(name)]));
  for (const [name, { item }] of before) if (!rows.has(name)) item.remove();
  let next = byId("sets").firstChild;
  [...rows].forEach(([name, { box, count, button, item }], i) => {
    count.textContent = whole(sets[i].count);
    box.checked = chosen.includes(name);
    box.style.accentColor = `var(--${colorOfSet(Math.max(chosen.indexOf(name), 0))})`;
    box.onchange = () => tick(name, box.checked);
    button.onclick = () => choose(name);
    if (item === next) next = item.nextSibling;
    else byId("sets").insertBefore(item, next);
  });
}
