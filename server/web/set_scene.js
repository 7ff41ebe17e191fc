// The picture of the chosen sets.
import { counted, whole } from "./dom.js";
import { cornersBetween, cornersOf, step } from "./drawing.js";

/**
 * @import {Box, Components, Hull} from "./api.js"
 * @import {Drawing} from "./drawing.js"
 * @typedef {{min: number[], max: number[]}} Region on the first three axes at most
 * @typedef {{color: string, sample: number[][], hull?: Hull, cellSize?: number, box?: Box}} Part
 * @typedef {{parts: Part[], components: Components, box?: Box, count: number}} Picture
 */

const MAX_CELLS = 20000;

/** @param {number[]} point @param {Region} region */
const isInside = (point, { min, max }) =>
  min.every((low, i) => point[i] >= low && point[i] <= max[i]);

/** Above 3 dimensions, along the first three components. @param {Components} components */
function projection({ mean, axes }) {
  const first = axes.slice(0, 3);
  return (/** @type {number[]} */ point) =>
    mean.length <= 3
      ? point
      : first.map((axis) => axis.reduce((sum, x, i) => sum + x * (point[i] - mean[i]), 0));
}

/** @param {Drawing} drawing @param {Hull} hull */
function paintHull(drawing, { vertices, faces = [] }) {
  const rings = faces.length > 0 ? faces : [vertices.map((_, i) => i)];
  const sides = rings.flatMap((ring) => ring.map((from, i) => [from, ring[(i + 1) % ring.length]]));
  const edges = sides.filter(([from, to]) => faces.length === 0 || from < to).flat();
  const opacity = Math.min(5 / Math.sqrt(faces.length), 1); // or many would hide the points
  const fans = rings.flatMap((ring) =>
    ring.slice(2).flatMap((to, i) => [ring[0], ring[i + 1], to]),
  );
  drawing.add(
    "lines",
    edges.map((i) => vertices[i]),
    { color: "hull", opacity },
  );
  drawing.add(
    "faces",
    fans.map((i) => vertices[i]),
    { color: "hull", opacity: 0.1 },
  );
}

/** The cells that hold these points. Too many cells would only be a haze. @param {Part} part */
function cellsOf({ sample, cellSize }) {
  /** @type {Map<string, number[][]>} */
  const cells = new Map();
  for (let i = 0; cellSize && i < sample.length && cells.size < MAX_CELLS; i++) {
    const min = sample[i].map((x) => Math.floor(x / cellSize) * cellSize);
    const key = min.join();
    if (!cells.has(key))
      cells.set(
        key,
        cornersBetween(
          min,
          min.map((x) => x + cellSize),
        ),
      );
  }
  return [...cells.values()];
}

/** Each reaches two standard deviations from the mean. @param {Components} components */
const axisEnds = ({ mean, axes, eigenvalues }) =>
  axes
    .slice(0, 3)
    .map((axis, i) => [-2, 2].map((side) => step(mean, axis, side * Math.sqrt(eigenvalues[i]))));

/** @param {Picture} picture @param {number} drawn @param {number[][][][]} cells */
function captionOf({ components, count, box }, drawn, cells) {
  const cellCount = cells.reduce((sum, own) => sum + own.length, 0);
  const isCut = cells.some((own) => own.length === MAX_CELLS);
  return [
    drawn > 0 && drawn < count
      ? `A sample of ${whole(drawn)} of ${counted(count, "point")}`
      : counted(count, "point"),
    !box && "only statistics are kept",
    components.mean.length > 3 && "along the first three components",
    cellCount > 0 && `${isCut ? "the first " : ""}${whole(cellCount)} of the grid's cells`,
  ]
    .filter(Boolean)
    .join(" · ");
}

/**
 * @param {string} subject
 * @param {Picture} picture
 * @param {Set<string>} layers
 * @param {Region} [region]
 * @returns {import("./stage.js").Scene}
 */
export function sceneOf(subject, picture, layers, region) {
  const { parts, components, box } = picture;
  const dim = components.mean.length;
  const place = projection(components);
  const axes = axisEnds(components).map((ends) => ends.map(place));
  const corners = box ? [cornersOf(box).map(place)] : [];
  const drawn = parts.reduce((sum, part) => sum + part.sample.length, 0);
  const size = Math.min(Math.max(30 / drawn ** 0.27, 1.7), 7);
  const cells = parts.map(cellsOf);

  /** @param {Drawing} drawing */
  function paint(drawing) {
    for (const { color, sample, hull, box: own } of parts) {
      if (layers.has("points")) drawing.add("points", sample.map(place), { color, size });
      if (hull) paintHull(drawing, hull);
      if (own) drawing.addBoxes("lines", [cornersOf(own)], { color, opacity: 0.7 });
      const doomed = region ? sample.filter((point) => isInside(point, region)) : [];
      drawing.add("points", doomed.map(place), { color: "bad", size });
    }
    drawing.addBoxes("lines", cells.flat(), { color: "grid", opacity: 0.3 });
    if (layers.has("box")) {
      drawing.addBoxes("lines", corners, { color: "box", size: 2 });
      drawing.addBoxes("faces", corners, { color: "box", opacity: 0.025 });
    }
    if (layers.has("axes"))
      axes.forEach((ends, i) =>
        drawing.add("lines", ends, { color: `axis-${i}`, size: 3, isOnTop: true }),
      );
    if (region && dim <= 3)
      drawing.addBoxes("lines", [cornersBetween(region.min, region.max)], { color: "bad" });
  }
  const outline = box
    ? corners[0]
    : [...axes.flat(), ...parts.flatMap((part) => part.sample.map(place))];
  return { subject, isFlat: dim < 3, outline, paint, caption: captionOf(picture, drawn, cells) };
}
