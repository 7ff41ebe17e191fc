// The view of the chosen sets: their picture, and the panel beside it.
import { brief, byId, counted, messageOf } from "./dom.js";
import { Editor } from "./editor.js";
import { VolumeChoice, showSpectrum } from "./meters.js";
import { sceneOf } from "./set_scene.js";
import { show } from "./stage.js";

/** @import {Selection} from "./selection.js" */

const FITS = {
  points: "Points",
  hull_volume: "Hull volume",
  hull_boundary: "Hull boundary",
  min_volume: "Smallest",
  world: "World axes",
};
const METHODS = {
  exact: "Exact",
  ap: "All points",
  agp: "All cells",
  egp: "End cells",
  agp_centers: "All centres",
  egp_centers: "End centres",
  grid_exact: "Exact, by grid",
};

/** The colour of the nth chosen set. @param {number} nth */
export const colorOfSet = (nth) => `set-${nth % 4}`;

/** @param {Selection} selection @param {string} fit @param {string} method @param {Set<string>} layers */
async function fetchPicture(selection, fit, method, layers) {
  const { hasHull, hasPoints, isMerge, count, filled, dim } = selection;
  const odd = filled.find((set) => set.dim !== dim);
  if (odd)
    throw new Error(
      `“${odd.name}” has ${counted(odd.dim, "dimension")}, and cannot merge with ${dim}.`,
    );
  const [components, box] = await Promise.all([
    selection.components(fit),
    hasPoints ? selection.box(fit, method) : undefined,
  ]);
  const parts = selection.filled.map(async (set) => ({
    color: colorOfSet(selection.sets.indexOf(set)),
    sample: await selection.sampleOf(set),
    hull: layers.has("hull") ? await selection.hullOf(set) : undefined,
    cellSize: layers.has("grid")
      ? (await selection.boxOf(set, "points", "egp")).cell_size
      : undefined,
    box:
      isMerge && hasHull && layers.has("box")
        ? await selection.boxOf(set, fit, "exact")
        : undefined,
  }));
  return { parts: await Promise.all(parts), components, box, count };
}

/**
 * A box that the server refuses is left out.
 * @param {string[]} values
 * @param {(value: string) => Promise<import("./api.js").Box>} boxFor
 */
async function fetchVolumes(values, boxFor) {
  /** @type {Map<string, number>} */
  const volumes = new Map();
  for (const value of values) {
    const box = await boxFor(value).catch(() => undefined);
    // In many dimensions a volume may overflow a double.
    const isInRange = box?.volume || box?.half_extents.includes(0);
    if (box && isInRange) volumes.set(value, box.volume ?? 0);
  }
  return volumes;
}

export class SetView {
  #fits = new VolumeChoice(byId("fits"), FITS);
  #methods = new VolumeChoice(byId("methods"), METHODS);
  #methodPanel = byId("method-panel", HTMLDetailsElement);
  #layerBoxes = [...byId("layers").querySelectorAll("input")];
  /** @type {Selection | undefined} */
  #selection;
  /** @type {import("./set_scene.js").Picture | undefined} */
  #picture;
  #turn = 0; // tells a late reply that it is no longer wanted
  #hasFailed = false;
  #editor;

  /** @param {() => void} onChange after the user has changed a set */
  constructor(onChange) {
    this.#editor = new Editor(() => this.#draw(), onChange);
    for (const id of ["fits", "methods", "layers"]) byId(id).onchange = () => this.#load();
    this.#methodPanel.ontoggle = () => this.#load();
  }

  /** @param {Selection | undefined} selection none while the view is hidden */
  async show(selection) {
    if (selection?.state === this.#selection?.state && !this.#hasFailed) return;
    if (selection?.subject !== this.#selection?.subject) {
      this.#picture = undefined;
      this.#fits.show(new Map());
      this.#methods.show(new Map());
    }
    this.#selection = selection;
    if (selection) this.#introduce(selection);
    if (selection && !this.#picture && !this.#hasFailed) {
      this.#describe(selection);
      this.#draw("Loading…");
    }
    await this.#load();
  }

  get #layers() {
    return new Set(
      this.#layerBoxes.filter((box) => box.checked && !box.disabled).map((box) => box.name),
    );
  }

  /** @param {Selection} selection */
  #introduce(selection) {
    const { sets, isMerge, count, dim, hasHull, hasMethods } = selection;
    const facts = [
      counted(count, "point"),
      counted(dim, "dimension"),
      isMerge ? "merged" : `version ${sets[0].version}`,
    ];
    byId("title").textContent = isMerge ? counted(sets.length, "set") : sets[0].name;
    byId("facts").textContent = facts.join(" · ");
    byId("measure").textContent = ["length", "area"][dim - 1] ?? "volume";
    this.#fits.offered = selection.fits;
    this.#methods.offered = hasMethods ? Object.keys(METHODS) : ["exact"];
    this.#methodPanel.hidden = !hasMethods;
    for (const box of this.#layerBoxes)
      box.disabled = !hasHull && ["hull", "grid"].includes(box.name);
    this.#editor.aimAt(selection);
  }

  async #load() {
    const turn = ++this.#turn;
    const selection = this.#selection;
    this.#hasFailed = false;
    if (!selection) return;
    const [fit, method] = [this.#fits.value, this.#methods.value];
    let trouble = "";
    const fetching =
      selection.count > 0 ? fetchPicture(selection, fit, method, this.#layers) : undefined;
    const picture = await fetching?.catch((error) => void (trouble = messageOf(error)));
    if (turn !== this.#turn) return;
    this.#picture = picture;
    this.#hasFailed = trouble !== "";
    if (byId("trouble").textContent !== trouble) byId("trouble").textContent = trouble;
    this.#describe(selection);
    this.#draw();
    if (picture?.box) await this.#compare(selection, turn);
  }

  /** @param {Selection} selection */
  #describe(selection) {
    const picture = this.#picture;
    const sides = picture?.box?.half_extents.map((half) => brief(2 * half)) ?? [];
    byId("box-panel").hidden = !selection.hasPoints;
    byId("spectrum-panel").hidden = !picture;
    byId("sides").textContent =
      sides.length > 0
        ? `Sides: ${sides.slice(0, 3).join(" × ")}${sides.length > 3 ? " × …" : ""}`
        : "";
    if (picture) showSpectrum(byId("spectrum"), picture.components);
    this.#editor.cover(picture?.parts[0].sample ?? []);
  }

  /** A set keeps up a grid once it is asked for one, so methods wait for their panel. @param {Selection} selection @param {number} turn */
  async #compare(selection, turn) {
    const [fit, method] = [this.#fits.value, this.#methods.value];
    const byFit = await fetchVolumes(this.#fits.offered, (other) => selection.box(other, method));
    if (turn === this.#turn) this.#fits.show(byFit);
    const methods = this.#methodPanel.open ? this.#methods.offered : [];
    const byMethod = await fetchVolumes(methods, (other) => selection.box(fit, other));
    if (turn === this.#turn) this.#methods.show(byMethod);
  }

  #draw(otherwise = "Nothing to draw") {
    const selection = this.#selection;
    if (selection && this.#picture) {
      show(sceneOf(selection.subject, this.#picture, this.#layers, this.#editor.region));
    } else if (selection) {
      show({ subject: "", isFlat: false, outline: [], paint() {}, caption: otherwise });
    }
  }
}
