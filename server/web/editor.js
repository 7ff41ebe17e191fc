// Changing one set: deleting a region, adding points, sizing its cells, deleting it all.
import { request, setPath } from "./api.js";
import { byId, counted, messageOf, onSubmit } from "./dom.js";
import { notice, problem, report } from "./notices.js";
import { RegionControls } from "./region.js";

const LARGEST_COORDINATE = 1e30;

export class Editor {
  #panel = byId("region-panel", HTMLDetailsElement);
  #cellSize = byId("cell-size", HTMLInputElement);
  #text = byId("new-points", HTMLTextAreaElement);
  #controls = new RegionControls(byId("region"));
  /** @type {number[][]} */
  #sample = [];
  #target = { path: "", name: "", dim: 0 };
  #isBusy = false;
  #onChange;

  /** @param {() => void} onPreview @param {() => void} onChange */
  constructor(onPreview, onChange) {
    this.#onChange = onChange;
    this.#panel.oninput = onPreview;
    this.#panel.ontoggle = () => {
      this.#controls.cover(this.#sample, true);
      onPreview();
    };
    onSubmit(byId("region-form"), () => this.#attempt(() => this.#deleteRegion()));
    onSubmit(byId("add-form"), () => this.#attempt(() => this.#addPoints()));
    onSubmit(byId("cell-form"), () => this.#attempt(() => this.#sizeCells()));
    byId("delete-set").onclick = () => {
      const { name, path } = this.#target;
      if (confirm(`Delete the set “${name}” for good?`))
        this.#attempt(() => request("DELETE", path));
    };
  }

  /** The region to delete, while its panel is open. */
  get region() {
    return this.#panel.open ? this.#controls.value : undefined;
  }

  /** Nothing that was meant for one set carries over to the next. @param {import("./selection.js").Selection} selection */
  aimAt({ world, sets, isMerge, dim, hasPoints, hasHull }) {
    const path = isMerge ? "" : setPath(world, sets[0].name);
    if (path !== this.#target.path) {
      this.#panel.open = false;
      this.#text.value = "";
      this.#cellSize.value = `${sets[0].cell_size ?? ""}`;
      this.cover([]);
    }
    this.#target = { path, name: sets[0].name, dim };
    this.#text.placeholder = `One point a line: ${[1, 2, 3].slice(0, dim).join(", ")}${dim > 3 ? ", …" : ""}`;
    this.#panel.hidden = !hasPoints;
    byId("cell-panel").hidden = !hasHull;
    byId("editor").hidden = isMerge;
  }

  /** @param {number[][]} sample */
  cover(sample) {
    this.#sample = sample;
    this.#controls.cover(sample, false);
  }

  /**
   * Edits run one at a time, or a double click would add twice.
   * @param {() => Promise<unknown>} change
   */
  async #attempt(change) {
    if (this.#isBusy) return;
    this.#isBusy = true;
    await change().then(this.#onChange, (error) => notice(problem(messageOf(error))));
    this.#isBusy = false;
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

  #sizeCells() {
    const size = this.#cellSize.value === "" ? null : this.#cellSize.valueAsNumber;
    return request("PATCH", this.#target.path, { body: JSON.stringify({ cell_size: size }) });
  }
}
