// Points, lines and faces to draw. They are brought into the unit ball while they are still
// doubles, so that a survey far from zero loses nothing to the graphics card's floats.

/**
 * @typedef {{center: number[], radius: number}} Ball
 * @typedef {{color: string, size?: number, opacity?: number, isOnTop?: boolean}} Style color names a CSS variable
 * @typedef {Style & {kind: "points" | "lines" | "faces", corners: Float32Array}} Batch
 */

// Pairs and triples of a box's corners, of which the first axis varies fastest.
const EDGES = [0, 1, 2, 3, 4, 5, 6, 7, 0, 2, 1, 3, 4, 6, 5, 7, 0, 4, 1, 5, 2, 6, 3, 7];
const SIDES = [
  [0, 1, 3, 2],
  [4, 5, 7, 6],
  [0, 1, 5, 4],
  [2, 3, 7, 6],
  [0, 2, 6, 4],
  [1, 3, 7, 5],
];
const TRIANGLES = SIDES.flatMap(([a, b, c, d]) => [a, b, c, a, c, d]);

/** @param {number[]} point @param {number[]} direction @param {number} length */
export const step = (point, direction, length) => point.map((x, i) => x + length * direction[i]);

/** A box's eight corners, along its first three axes. @param {import("./api.js").Frame} box */
export function cornersOf({ center, axes, half_extents }) {
  let corners = [center];
  for (let i = 0; i < 3; i++) {
    const side = (/** @type {number} */ sign) =>
      i < axes.length ? corners.map((at) => step(at, axes[i], sign * half_extents[i])) : corners;
    corners = [...side(-1), ...side(1)];
  }
  return corners;
}

/** @param {number[]} min @param {number[]} max */
export const cornersBetween = (min, max) =>
  [0, 1, 2, 3, 4, 5, 6, 7].map((corner) => min.map((low, i) => ((corner >> i) & 1 ? max[i] : low)));

/** @param {number[][]} points of up to 3 dimensions @returns {Ball} */
export function ballAbout(points) {
  const center = [0, 1, 2].map((i) => {
    const low = points.reduce((least, point) => Math.min(least, point[i] ?? 0), Infinity);
    const high = points.reduce((most, point) => Math.max(most, point[i] ?? 0), -Infinity);
    return points.length > 0 ? (low + high) / 2 : 0;
  });
  const reach = (/** @type {number[]} */ point) =>
    Math.hypot(...center.map((x, i) => x - (point[i] ?? 0)));
  return { center, radius: points.reduce((most, point) => Math.max(most, reach(point)), 0) || 1 };
}

export class Drawing {
  /** @type {Batch[]} */
  batches = [];

  /** @param {Ball} ball */
  constructor(ball) {
    this.ball = ball;
  }

  /** @param {Batch["kind"]} kind @param {number[][]} points one, two or three to each @param {Style} style */
  add(kind, points, style) {
    const { center, radius } = this.ball;
    const corners = new Float32Array(3 * points.length);
    points.forEach((point, at) => {
      for (let i = 0; i < 3; i++) corners[3 * at + i] = ((point[i] ?? 0) - center[i]) / radius;
    });
    this.batches.push({ kind, corners, ...style });
  }

  /** @param {"lines" | "faces"} kind @param {number[][][]} boxes the corners of each @param {Style} style */
  addBoxes(kind, boxes, style) {
    const order = kind === "lines" ? EDGES : TRIANGLES;
    this.add(
      kind,
      boxes.flatMap((corners) => order.map((i) => corners[i])),
      style,
    );
  }
}
