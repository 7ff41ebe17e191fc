// A world's bodies as they move, with those in a pair lit.
import { curlLine, request, worldPath } from "./api.js";
import { byId, make, whole } from "./dom.js";
import { cornersOf } from "./drawing.js";
import { show } from "./stage.js";

/**
 * @typedef {import("./api.js").Frame & {id: number, static: boolean}} Body
 * @typedef {{tick: number, body_count: number, pair_count: number, bodies: Body[], pairs: number[][]}} Moment
 */

// Ticks wait while a world's boxes are copied, so these limits keep that short and rare.
const MAX_BODIES = 2000;
const MOVING_MILLISECONDS = 30;
const STILL_MILLISECONDS = 200;
const LISTED_PAIRS = 40;

const pause = byId("pause");
/** @type {string | undefined} */
let watched;
let turn = 0;
let isPaused = false;

/** @param {boolean} value */
function setPaused(value) {
  isPaused = value;
  pause.textContent = isPaused ? "Resume" : "Pause";
}

pause.onclick = () => setPaused(!isPaused);

/** @param {string} world @param {Moment} moment */
function draw(world, { bodies, pairs, body_count }) {
  const paired = new Set(pairs.flat());
  const boxes = bodies.map(cornersOf);
  const colors = bodies.map((body) =>
    paired.has(body.id) ? "lit" : body.static ? "fixed" : "moving",
  );
  // A very wide box may have other boxes inside, which have to show through.
  const widths = bodies.map(({ half_extents }) => [...half_extents].sort((a, b) => a - b)[1]);
  const usual = [...widths].sort((a, b) => a - b)[(widths.length - 1) >> 1];
  const isRoom = widths.map((width) => width > 2 * usual);
  const outline = boxes.flat();
  const isFlat = outline.every((corner) => corner[2] === 0);
  show({
    subject: JSON.stringify([world, bodies.length > 0]),
    isFlat,
    outline,
    caption: body_count > MAX_BODIES ? `The first ${whole(MAX_BODIES)} bodies by id` : "",
    paint(drawing) {
      for (const color of ["fixed", "moving", "lit"]) {
        const own = boxes.filter((_, i) => colors[i] === color);
        const rooms = boxes.filter((_, i) => colors[i] === color && isRoom[i]);
        drawing.addBoxes(
          "faces",
          boxes.filter((_, i) => colors[i] === color && !isRoom[i]),
          { color },
        );
        drawing.addBoxes("faces", rooms, { color, opacity: 0.12 });
        drawing.addBoxes("lines", own, { color: "text", opacity: 0.3 });
      }
      // A body may be a point.
      drawing.add(
        "points",
        bodies.map((body) => body.center),
        { color: "muted", size: 2 },
      );
    },
  });
}

/** @param {Moment} moment */
function describe({ tick, body_count, pair_count, pairs }) {
  byId("tick").textContent = whole(tick);
  byId("body-count").textContent = whole(body_count);
  byId("pair-count").textContent = whole(pair_count);
  byId("no-bodies").hidden = body_count > 0;
  byId("no-tick").hidden = tick > 0;
  byId("pairs").replaceChildren(
    ...pairs.slice(0, LISTED_PAIRS).map(([a, b]) => make("li", {}, `${a}·${b}`)),
  );
}

/** @param {string} world @param {number} ownTurn */
async function follow(world, ownTurn) {
  for (let lastTick = -1; ownTurn === turn;) {
    const start = performance.now();
    /** @type {Moment | undefined} */
    const moment = isPaused
      ? undefined
      : await request("GET", `${worldPath(world)}/frame?limit=${MAX_BODIES}`).catch(
          () => undefined,
        );
    if (moment && ownTurn === turn) {
      draw(world, moment);
      describe(moment);
    }
    const period = moment && moment.tick !== lastTick ? MOVING_MILLISECONDS : STILL_MILLISECONDS;
    lastTick = moment?.tick ?? lastTick;
    await new Promise((resolve) => setTimeout(resolve, start + period - performance.now()));
    await new Promise(requestAnimationFrame); // which a hidden tab never gets
  }
}

/** @param {string | undefined} world none while the view is hidden */
export function watchWorld(world) {
  if (world === watched) return;
  watched = world;
  turn++;
  if (world === undefined) return;
  const bodies = [1, 2].map((id) => ({ id, half_extents: [1, 1, 1], position: [id, id, 0] }));
  byId("bodies-example").textContent = curlLine(
    `${worldPath(world)}/bodies`,
    `-d '${JSON.stringify({ bodies })}'`,
  );
  byId("tick-example").textContent = curlLine(`${worldPath(world)}/tick`, "-d '{}'");
  setPaused(false);
  follow(world, turn);
}
