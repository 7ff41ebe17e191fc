// What the server says about the chosen sets. Each question is asked once, until they change.
import { request, setPath, worldPath } from "./api.js";

/** @import {Box, Components, Hull, SetInfo} from "./api.js" */

// What a modest graphics card turns smoothly, and a few megabytes of JSON.
const MAX_POINTS = 100000;
const MAX_COORDINATES = 400000;

/** @param {string} fit */
const overOf = (fit) => (fit.startsWith("hull") ? fit : "points");

export class Selection {
  /** @type {Map<string, Promise<any>>} */
  #replies = new Map();

  /** @param {string} world @param {SetInfo[]} sets at least one */
  constructor(world, sets) {
    this.world = world;
    this.sets = sets;
    this.filled = sets.filter((set) => set.count > 0);
    this.dim = (this.filled[0] ?? sets[0]).dim;
    this.count = sets.reduce((sum, set) => sum + set.count, 0);
    this.isMerge = sets.length > 1;
    this.hasPoints = this.count > 0 && sets.every((set) => set.keep_points);
    this.hasHull = this.hasPoints && (this.dim === 2 || this.dim === 3);
    this.subject = JSON.stringify([world, sets.map((set) => set.name)]);
    this.state = JSON.stringify([world, sets]);
  }

  /** Above 3 dimensions no other box would show as a box. */
  get fits() {
    const hulls = ["points", "hull_volume", "hull_boundary"];
    if (!this.hasHull) return ["points"];
    return this.isMerge ? hulls : [...hulls, "min_volume", "world"];
  }

  get hasMethods() {
    return this.hasHull && !this.isMerge;
  }

  /** @param {string} path @param {string} [body] */
  #ask(path, body) {
    const key = `${path} ${body}`;
    const reply = this.#replies.get(key) ?? request(body ? "POST" : "GET", path, { body });
    this.#replies.set(key, reply);
    reply.catch(() => this.#replies.delete(key));
    return reply;
  }

  /** @param {SetInfo} set @param {string} rest */
  #askSet(set, rest) {
    return this.#ask(`${setPath(this.world, set.name)}/${rest}`);
  }

  /** @param {string} fit @returns {Promise<Components & {box: Box}>} */
  #merge(fit) {
    const body = { sets: this.filled.map((set) => set.name), over: overOf(fit) };
    return this.#ask(`${worldPath(this.world)}/merge`, JSON.stringify(body));
  }

  /** @param {string} fit @returns {Promise<Components>} */
  components(fit) {
    return this.isMerge
      ? this.#merge(fit)
      : this.#askSet(this.sets[0], `components?over=${overOf(fit)}`);
  }

  /** @param {string} fit @param {string} method @returns {Promise<Box>} */
  async box(fit, method) {
    return this.isMerge ? (await this.#merge(fit)).box : this.boxOf(this.sets[0], fit, method);
  }

  /** @param {SetInfo} set @param {string} fit @param {string} method @returns {Promise<Box>} */
  boxOf(set, fit, method) {
    return this.#askSet(set, `box?fit=${fit}&method=${method}`);
  }

  /** @param {SetInfo} set @returns {Promise<number[][]>} */
  async sampleOf(set) {
    const size = Math.ceil(
      Math.min(MAX_POINTS, MAX_COORDINATES / set.dim) * (set.count / this.count),
    );
    return set.keep_points ? (await this.#askSet(set, `points?sample=${size}`)).points : [];
  }

  /** @param {SetInfo} set @returns {Promise<Hull>} */
  hullOf(set) {
    return this.#askSet(set, "hull");
  }
}
