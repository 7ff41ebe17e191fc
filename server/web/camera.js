// An orthographic view of the unit ball, with z up, and the pointer and keys that steer it.

const RADIANS_A_PIXEL = 0.007;
const PIXELS_A_KEY = 24;
/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export class Camera {
  isFlat = false;
  #yaw = 0;
  #pitch = 0;
  #zoom = 1;
  #shift = [0, 0];
  /** @type {Map<number, PointerEvent>} */
  #pointers = new Map();
  #canvas;

  /** @param {HTMLCanvasElement} canvas @param {() => void} onChange */
  constructor(canvas, onChange) {
    this.#canvas = canvas;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, event);
    };
    canvas.onlostpointercapture = (event) => this.#pointers.delete(event.pointerId);
    canvas.onpointermove = (event) => {
      if (this.#follow(event)) onChange();
    };
    canvas.oncontextmenu = (event) => event.preventDefault();
    canvas.onwheel = (event) => {
      event.preventDefault();
      this.#zoomBy(Math.exp(-event.deltaY * (event.deltaMode === 0 ? 0.0015 : 0.05)));
      onChange();
    };
    canvas.onkeydown = (event) => {
      if (!event.ctrlKey && !event.metaKey && !event.altKey && this.#press(event)) {
        event.preventDefault();
        onChange();
      }
    };
  }

  reset() {
    this.#yaw = this.isFlat ? 0 : -0.5;
    this.#pitch = this.isFlat ? Math.PI / 2 : 0.55;
    this.#zoom = this.isFlat ? 0.85 : 0.93;
    this.#shift = [0, 0];
  }

  /** The matrix's rows are right, up and toward the eye. */
  get turn() {
    const [c, s] = [Math.cos(this.#yaw), Math.sin(this.#yaw)];
    const [cp, sp] = [Math.cos(this.#pitch), Math.sin(this.#pitch)];
    return [c, s, 0, -s * sp, c * sp, cp, s * cp, -c * cp, sp];
  }

  /** From the turned ball to the canvas: a scale and a shift, each for x and y. */
  get lens() {
    const { clientWidth, clientHeight } = this.#canvas;
    const x = (2 * this.#pixelsAUnit) / clientWidth;
    const y = (2 * this.#pixelsAUnit) / clientHeight;
    return [x, y, x * this.#shift[0], y * this.#shift[1]];
  }

  get #pixelsAUnit() {
    return (this.#zoom * Math.min(this.#canvas.clientWidth, this.#canvas.clientHeight)) / 2;
  }

  /** @param {number} factor */
  #zoomBy(factor) {
    this.#zoom = Math.min(Math.max(this.#zoom * factor, 0.1), 1000);
  }

  /** @param {number} dx @param {number} dy @param {boolean} moves rather than turns */
  #drag(dx, dy, moves) {
    if (moves || this.isFlat) {
      this.#shift = [
        this.#shift[0] + dx / this.#pixelsAUnit,
        this.#shift[1] - dy / this.#pixelsAUnit,
      ];
    } else {
      this.#yaw -= dx * RADIANS_A_PIXEL;
      this.#pitch = Math.min(
        Math.max(this.#pitch + dy * RADIANS_A_PIXEL, -Math.PI / 2),
        Math.PI / 2,
      );
    }
  }

  /** @param {PointerEvent} event */
  #follow(event) {
    const last = this.#pointers.get(event.pointerId);
    if (!last) return false;
    const other = [...this.#pointers.values()].find((pointer) => pointer !== last);
    const [dx, dy] = [event.x - last.x, event.y - last.y];
    this.#pointers.set(event.pointerId, event);
    if (other) {
      const gap = (/** @type {PointerEvent} */ to) =>
        Math.hypot(to.x - other.x, to.y - other.y) || 1;
      this.#zoomBy(gap(event) / gap(last));
      this.#drag(dx / 2, dy / 2, true);
    } else {
      this.#drag(dx, dy, event.shiftKey || event.buttons !== 1);
    }
    return true;
  }

  /** @param {KeyboardEvent} event */
  #press({ key, shiftKey }) {
    if (key in ARROWS)
      this.#drag(ARROWS[key][0] * PIXELS_A_KEY, ARROWS[key][1] * PIXELS_A_KEY, shiftKey);
    else if (key === "+" || key === "=") this.#zoomBy(1.2);
    else if (key === "-") this.#zoomBy(1 / 1.2);
    else if (key === "0") this.reset();
    else return false;
    return true;
  }
}
