// Changing one set: deleting a region, adding points, sizing its cells, deleting it all.
import { request, setPath } from "./api.js";
import { byId, counted, make, messageOf, onSubmit } from "./dom.js";
import { notice, problem, report } from "./notices.js";

const STEPS = 200;
const LARGEST_COORDINATE = 1e30;

/** With the digits that tell one step of its slider from the next. @param {number} value @param {number} span */
function rounded(value, span) {
  const digits = Math.ceil(Math.log10((STEPS * Math.abs(value)) / span)) + 1;
  return Number(value.toPrecision(Math.min(Math.max(digits || 17, 1), 17)));
}

export class Editor {
  #panel = byId("region-panel", HTMLDetailsElement);
  #cellSize = byId("cell-size", HTMLInputElement);
  #text = byId("new-points", HTMLTextAreaElement);
  /** @type {{low: number, span: number, sliders: HTMLInputElement[], outputs: HTMLElement[]}[]} */
  #axes = [];
  #target = { path: "", name: "", dim: 0 };
  #onPreview;
  #onChange;

  /** @param {() => void} onPreview @param {() => void} onChange */
  constructor(onPreview, onChange) {
    this.#onPreview = onPreview;
    this.#onChange = onChange;
    this.#panel.ontoggle = onPreview;
    this.#panel.oninput = () => this.#preview();
    onSubmit(byId("region-form"), () => this.#attempt(this.#deleteRegion()));
    onSubmit(byId("add-form"), () => this.#attempt(this.#addPoints()));
    onSubmit(byId("cell-form"), () => {
      const body = JSON.stringify({
        cell_size: this.#cellSize.value === "" ? null : this.#cellSize.valueAsNumber,
      });
      this.#attempt(request("PATCH", this.#target.path, { body }));
    });
    byId("delete-set").onclick = () => {
      const { name, path } = this.#target;
      if (confirm(`Delete the set “${name}” for good?`)) this.#attempt(request("DELETE", path));
    };
  }

  /** What would be deleted, while its panel is open. */
  get region() {
    if (!this.#panel.open || this.#axes.length === 0) return undefined;
    const ends = this.#ends();
    return {
      min: ends.map((pair) => Math.min(...pair)),
      max: ends.map((pair) => Math.max(...pair)),
    };
  }

  /** @param {import("./selection.js").Selection} selection */
  aimAt({ world, sets, isMerge, dim, hasPoints, hasHull }) {
    const path = setPath(world, sets[0].name);
    if (path !== this.#target.path || isMerge || !hasPoints) this.#panel.open = false;
    if (path !== this.#target.path) this.#cellSize.value = `${sets[0].cell_size ?? ""}`;
    byId("cell-panel").hidden = !hasHull;
    this.#target = { path, name: sets[0].name, dim };
    this.#text.placeholder = `One point a line: ${[1, 2, 3].slice(0, dim).join(", ")}${dim > 3 ? ", …" : ""}`;
    this.#panel.hidden = !hasPoints;
    byId("editor").hidden = isMerge;
  }

  /** Spreads the sliders over these points, unless they are in use. @param {number[][]} sample */
  cover(sample) {
    if (this.#panel.open && this.#axes.length > 0) return;
    this.#axes = (sample[0] ?? []).slice(0, 3).map((_, axis) => {
      const low = sample.reduce((least, point) => Math.min(least, point[axis]), Infinity);
      const high = sample.reduce((most, point) => Math.max(most, point[axis]), -Infinity);
      const margin = (high - low || Math.abs(low) || 1) / 50;
      const sliders = ["from", "to"].map((end, i) => {
        const slider = make("input", {
          type: "range",
          max: `${STEPS}`,
          ariaLabel: `${"xyz"[axis]} ${end}`,
        });
        slider.valueAsNumber = i === 1 ? STEPS : axis === 0 ? 0.75 * STEPS : 0;
        return slider;
      });
      const outputs = sliders.map(() => make("output"));
      return { low: low - margin, span: high - low + 2 * margin, sliders, outputs };
    });
    const rows = this.#axes.map(({ sliders, outputs }, i) => [
      make("span", {}, "xyz"[i]),
      ...sliders,
      ...outputs,
    ]);
    byId("region").replaceChildren(...rows.flat());
    this.#label();
  }

  #ends() {
    return this.#axes.map(({ low, span, sliders }) =>
      sliders.map((slider) => rounded(low + (span * slider.valueAsNumber) / STEPS, span)),
    );
  }

  #label() {
    this.#ends().forEach((pair, axis) => {
      const { sliders, outputs } = this.#axes[axis];
      pair.forEach((value, i) => (outputs[i].textContent = sliders[i].ariaValueText = `${value}`));
    });
  }

  #preview() {
    this.#label();
    this.#onPreview();
  }

  /** @param {Promise<unknown>} change */
  #attempt(change) {
    change.then(this.#onChange, (error) => notice(problem(messageOf(error))));
  }

  async #deleteRegion() {
    const { path, dim } = this.#target;
    const { region } = this;
    if (!region) return;
    const padded = (/** @type {number[]} */ ends, /** @type {number} */ sign) =>
      Array.from({ length: dim }, (_, i) => ends[i] ?? sign * LARGEST_COORDINATE);
    const body = JSON.stringify({
      within: { min: padded(region.min, -1), max: padded(region.max, 1) },
    });
    /** @type {import("./api.js").Change} */
    const { removed } = await request("POST", `${path}/points/delete`, { body });
    report(`Deleted ${counted(removed, "point")}.`);
  }

  async #addPoints() {
    /** @type {import("./api.js").Change} */
    const change = await request("POST", `${this.#target.path}/points`, {
      body: `${this.#text.value}\n`,
    });
    this.#text.value = "";
    report(`Added ${counted(change.added, "point")}.`, change.warnings);
  }
}
