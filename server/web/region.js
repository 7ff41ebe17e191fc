// The controls of a region: two bounds on each of the first three axes, to type or to slide.
import { make } from "./dom.js";

const STEPS = 200;

/**
 * Formats a value with enough digits to tell a slider's steps apart.
 * @param {number} value
 * @param {number} span
 */
function rounded(value, span) {
  const digits = Math.ceil(Math.log10((STEPS * Math.abs(value)) / span)) + 1;
  return Number(value.toPrecision(Math.min(Math.max(digits || 17, 1), 17)));
}

class Bound {
  #low = 0;
  #span = 1;

  /** @param {string} label */
  constructor(label) {
    this.slider = make("input", { type: "range", max: `${STEPS}`, ariaLabel: `${label}, slider` });
    this.field = make("input", { type: "number", step: "any", required: true, ariaLabel: label });
    this.slider.oninput = () => this.moveTo(this.slider.valueAsNumber / STEPS);
    this.field.oninput = () => this.spread(this.#low, this.#span);
  }

  /** @param {number} share of the way along */
  moveTo(share) {
    this.slider.valueAsNumber = share * STEPS;
    this.field.value = `${rounded(this.#low + share * this.#span, this.#span)}`;
  }

  /** Gives the slider another range, and keeps the value. @param {number} low @param {number} span */
  spread(low, span) {
    this.#low = low;
    this.#span = span;
    this.slider.value = `${(STEPS * (this.field.valueAsNumber - low)) / span}`;
  }
}

export class RegionControls {
  /** @type {Bound[][]} */
  #axes = [];
  #parent;

  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.#parent = parent;
  }

  get value() {
    const ends = this.#axes.map((pair) => pair.map((bound) => bound.field.valueAsNumber));
    if (ends.length === 0 || ends.flat().some(Number.isNaN)) return undefined;
    return {
      min: ends.map((pair) => Math.min(...pair)),
      max: ends.map((pair) => Math.max(...pair)),
    };
  }

  /** Spreads the sliders over these points. @param {number[][]} sample @param {boolean} afresh starts with their last quarter along x */
  cover(sample, afresh) {
    const names = ["x", "y", "z"].slice(0, sample[0]?.length ?? 0);
    const isNew = afresh || names.length !== this.#axes.length;
    if (isNew) {
      this.#axes = names.map((name) => [new Bound(`${name} from`), new Bound(`${name} to`)]);
      const rows = this.#axes.map(([from, to], i) => [
        make("span", {}, names[i]),
        from.slider,
        to.slider,
        from.field,
        to.field,
      ]);
      this.#parent.replaceChildren(...rows.flat());
    }
    this.#axes.forEach(([from, to], axis) => {
      const low = sample.reduce((least, point) => Math.min(least, point[axis]), Infinity);
      const high = sample.reduce((most, point) => Math.max(most, point[axis]), -Infinity);
      const margin = (high - low || Math.abs(low) || 1) / 50;
      for (const bound of [from, to]) bound.spread(low - margin, high - low + 2 * margin);
      if (isNew) {
        from.moveTo(axis === 0 ? 0.75 : 0);
        to.moveTo(1);
      }
    });
  }
}
