// The viewer: what is chosen lives in the address, and the server is asked once a second.
import { Refusal, curlLine, request, setPath, worldPath } from "./api.js";
import { listSets, listWorlds } from "./catalog.js";
import { byId, messageOf } from "./dom.js";
import { report } from "./notices.js";
import { Selection } from "./selection.js";
import { SetView } from "./set_view.js";
import { acceptFiles } from "./upload.js";
import { watchWorld } from "./world_view.js";

/**
 * @import {SetInfo, WorldInfo} from "./api.js"
 * @typedef {{world: string, view: string, sets: string[]}} Place
 */

const POLL_MILLISECONDS = 1000;

const setView = new SetView(refresh);
const after = { worlds: "", sets: "" }; // where the shown pages start
/** @type {Place} */
let place = { world: "default", view: "sets", sets: [] };
let turn = 0;

/** @param {Partial<Place>} place */
function addressOf({ world = "", view, sets = [] }) {
  const pairs = [
    ["world", world],
    ...(view ? [["view", view]] : []),
    ...sets.map((name) => ["set", name]),
  ];
  return `#${new URLSearchParams(pairs)}`;
}

/** @param {Partial<Place>} next */
function go(next) {
  place.sets = next.sets ?? [];
  history.pushState(null, "", addressOf({ world: place.world, ...next }));
  refresh();
}

/** @param {"worlds" | "sets"} list @param {string} path */
async function fetchPage(list, path) {
  const page = await request(
    "GET",
    after[list] ? `${path}?after=${encodeURIComponent(after[list])}` : path,
  );
  const turnPage = () => {
    after[list] = page.next ?? "";
    refresh();
  };
  return {
    items: page[list],
    isLast: page.next === null,
    hasPages: page.next !== null || after[list] !== "",
    turnPage,
  };
}

/**
 * A set, with the ETag that tells it from an earlier set of that name.
 * @param {string} world
 * @param {string} name
 * @returns {Promise<SetInfo[]>}
 */
async function describeSet(world, name) {
  let tag;
  try {
    const onReply = (/** @type {XMLHttpRequest} */ xhr) => (tag = xhr.getResponseHeader("ETag"));
    return [{ ...(await request("GET", setPath(world, name), { onReply })), tag }];
  } catch (error) {
    if (error instanceof Refusal && error.status < 500) return [];
    throw error;
  }
}

/**
 * The chosen sets that still exist, or else the first set.
 * @param {string} world
 * @param {string[]} names
 * @param {SetInfo[]} page
 */
async function findChosen(world, names, page) {
  const found = (await Promise.all(names.map((name) => describeSet(world, name)))).flat();
  return found.length > 0 || page.length === 0 ? found : describeSet(world, page[0].name);
}

/** @param {string} name @param {boolean} isIncluded */
function tick(name, isIncluded) {
  const others = place.sets.filter((other) => other !== name);
  go({ sets: isIncluded || others.length === 0 ? [...others, name] : others });
}

/** @param {number} ownTurn */
async function update(ownTurn) {
  const asked = new URLSearchParams(location.hash.slice(1));
  const worlds = await fetchPage("worlds", "v1/worlds");
  /** @type {WorldInfo[]} */
  const known = worlds.items;
  const names = known.map(({ name }) => name);
  const world =
    asked.get("world") || (names.includes(place.world) ? place.world : (names[0] ?? "default"));
  if (world !== place.world) after.sets = "";
  const sets = await fetchPage("sets", `${worldPath(world)}/sets`);
  const chosen = await findChosen(world, [...new Set(asked.getAll("set"))], sets.items);
  if (ownTurn !== turn) return;

  const info = known.find(({ name }) => name === world);
  const showsBodies = asked.has("view")
    ? asked.get("view") === "bodies"
    : (info?.bodies ?? 0) > 0 && !asked.has("set");
  place = { world, view: showsBodies ? "bodies" : "sets", sets: chosen.map(({ name }) => name) };
  const gone = asked.getAll("set").filter((name) => !place.sets.includes(name));
  if (gone.length > 0) report(`The set “${gone[0]}” is not there.`);
  // Pinned, or another client's new set or body would change the view under the user's hands.
  const pinned = addressOf(
    showsBodies || chosen.length > 0 ? place : { world, view: asked.get("view") ?? "" },
  );
  if ((location.hash || chosen.length > 0 || showsBodies) && pinned !== location.hash)
    history.replaceState(null, "", pinned);
  byId("offline").hidden = true;
  byId("main").dataset.view = showsBodies || chosen.length > 0 ? place.view : "empty";
  byId("show-sets").ariaPressed = `${!showsBodies}`;
  byId("show-bodies").ariaPressed = `${showsBodies}`;
  Object.assign(byId("more-sets"), {
    hidden: !sets.hasPages,
    onclick: sets.turnPage,
    textContent: sets.isLast ? "First page" : "Next page",
  });
  const example = curlLine(`${setPath(world, "scan")}/points`, "--data-binary @scan.ply");
  if (byId("sets-example").textContent !== example) byId("sets-example").textContent = example;
  listWorlds(names, world, worlds.hasPages, (other) => go({ world: other }), worlds.turnPage);
  listSets(sets.items, place.sets, (name) => go({ sets: [name] }), tick);
  watchWorld(showsBodies ? world : undefined);
  await setView.show(showsBodies || chosen.length === 0 ? undefined : new Selection(world, chosen));
}

async function refresh() {
  const ownTurn = ++turn;
  try {
    if (!document.hidden) await update(ownTurn);
  } catch (error) {
    Object.assign(byId("offline"), { hidden: false, textContent: messageOf(error) });
  }
  setTimeout(() => ownTurn === turn && refresh(), POLL_MILLISECONDS);
}

byId("show-sets").onclick = () => go({ ...place, view: "sets" });
byId("show-bodies").onclick = () => go({ ...place, view: "bodies" });
acceptFiles(
  () => place.world,
  (world, name) => go({ world, sets: [name] }),
);
addEventListener("popstate", refresh);
document.addEventListener("visibilitychange", refresh);
refresh();
