// The viewer: what is chosen lives in the address, and the server is asked once a second.
import { curlLine, request, setPath, worldPath } from "./api.js";
import { listSets, listWorlds } from "./catalog.js";
import { byId, messageOf } from "./dom.js";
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

/** @param {Partial<Place>} next */
function go({ world = place.world, view, sets = [] }) {
  if (world !== place.world) after.sets = "";
  const pairs = [
    ["world", world],
    ...(view ? [["view", view]] : []),
    ...sets.map((name) => ["set", name]),
  ];
  location.hash = `${new URLSearchParams(pairs)}`;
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
  return { items: page[list], hasPages: page.next !== null || after[list] !== "", turnPage };
}

/** Those that still exist, or else the first. @param {string} world @param {string[]} names @param {SetInfo[]} page */
async function findChosen(world, names, page) {
  /** @type {(SetInfo | undefined)[]} */
  const found = await Promise.all(
    names.map(
      (name) =>
        page.find((set) => set.name === name) ??
        request("GET", setPath(world, name)).catch(() => undefined),
    ),
  );
  const chosen = found.filter((set) => set !== undefined);
  return chosen.length > 0 ? chosen : page.slice(0, 1);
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
  const sets = await fetchPage("sets", `${worldPath(world)}/sets`);
  const chosen = await findChosen(world, [...new Set(asked.getAll("set"))], sets.items);
  if (ownTurn !== turn) return;

  const info = known.find(({ name }) => name === world);
  const showsBodies = asked.has("view")
    ? asked.get("view") === "bodies"
    : (info?.bodies ?? 0) > 0 && !asked.has("set");
  place = { world, view: showsBodies ? "bodies" : "sets", sets: chosen.map(({ name }) => name) };
  byId("offline").hidden = true;
  byId("main").dataset.view = showsBodies || chosen.length > 0 ? place.view : "empty";
  byId("show-sets").ariaPressed = `${!showsBodies}`;
  byId("show-bodies").ariaPressed = `${showsBodies}`;
  Object.assign(byId("more-sets"), { hidden: !sets.hasPages, onclick: sets.turnPage });
  const example = curlLine(`${setPath(world, "scan")}/points`, "--data-binary @scan.ply");
  if (byId("sets-example").textContent !== example) byId("sets-example").textContent = example;
  listWorlds(names, world, worlds.hasPages, (other) => go({ world: other }), worlds.turnPage);
  listSets(sets.items, place.sets, (others) => go({ sets: others }));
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
addEventListener("hashchange", refresh);
document.addEventListener("visibilitychange", refresh);
refresh();
