// The canvas: what it shows, from where, and when it is drawn again.
import { Camera } from "./camera.js";
import { byId } from "./dom.js";
import { Drawing, ballAbout } from "./drawing.js";
import { Renderer } from "./renderer.js";

/**
 * @typedef {object} Scene
 * @property {string} subject the view starts afresh when this changes
 * @property {boolean} isFlat
 * @property {number[][]} outline points that should be in sight
 * @property {(drawing: Drawing) => void} paint
 * @property {string} caption
 */

const canvas = byId("canvas", HTMLCanvasElement);
const gl = canvas.getContext("webgl2");
const camera = new Camera(canvas, redraw);
let renderer = gl && new Renderer(gl);
let ball = ballAbout([]);
let pending = 0;
/** @type {Scene | undefined} */
let shown;

function redraw() {
  pending ||= requestAnimationFrame(() => {
    pending = 0;
    const width = Math.round(canvas.clientWidth * devicePixelRatio);
    const height = Math.round(canvas.clientHeight * devicePixelRatio);
    if (width === 0 || height === 0) return;
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    renderer?.draw(camera);
  });
}

/** The view stays put through small changes, so that the eye can follow them. @param {Scene} scene */
export function show(scene) {
  const needed = ballAbout(scene.outline);
  const reach = Math.hypot(...needed.center.map((x, i) => x - ball.center[i])) + needed.radius;
  const isNew = scene.subject !== shown?.subject || scene.isFlat !== camera.isFlat;
  if (isNew || reach > 1.5 * ball.radius || needed.radius < ball.radius / 4) ball = needed;
  camera.isFlat = scene.isFlat;
  if (isNew) camera.reset();
  shown = scene;
  const drawing = new Drawing(ball);
  scene.paint(drawing);
  renderer?.load(drawing.batches);
  byId("caption").textContent = gl ? scene.caption : "This browser has no WebGL 2 to draw with.";
  redraw();
}

function startAfresh() {
  const scene = shown;
  shown = undefined;
  if (scene) show(scene);
}

byId("reset-view").onclick = startAfresh;
new ResizeObserver(redraw).observe(canvas);
matchMedia("(prefers-color-scheme: dark)").onchange = redraw;
canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
canvas.addEventListener("webglcontextrestored", () => {
  renderer = gl && new Renderer(gl);
  startAfresh();
});
