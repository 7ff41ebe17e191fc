// Requests to the server, and the types of its replies.
import { shellAddress } from "./dom.js";
import { askForToken, currentToken, takeBackToken } from "./token.js";

/**
 * @typedef {{name: string, sets: number, points: number, bodies: number}} WorldInfo
 * @typedef {{name: string, dim: number, keep_points: boolean, count: number, version: number,
 *   cell_size: number | null, tag?: string}} SetInfo
 * @typedef {{center: number[], axes: number[][], half_extents: number[]}} Frame
 * @typedef {Frame & {volume: number | null, cell_size?: number}} Box
 * @typedef {{mean: number[], axes: number[][], eigenvalues: number[], explained: number[]}} Components
 * @typedef {{hull_dim: number, vertices: number[][], faces?: number[][]}} Hull
 * @typedef {{added: number, removed: number, skipped: number, format: string, warnings: string[]}} Change
 * @typedef {{body?: Blob | string, headers?: Record<string, string>,
 *   onProgress?: (share: number) => void, onReply?: (xhr: XMLHttpRequest) => void}} Options
 */

export class Refusal extends Error {
  /** @param {number} status @param {string} detail */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

/** @param {string} world */
export const worldPath = (world) =>
  world === "default" ? "v1" : `v1/worlds/${encodeURIComponent(world)}`;

/** @param {string} world @param {string} set */
export const setPath = (world, set) => `${worldPath(world)}/sets/${encodeURIComponent(set)}`;

/** @param {string} path @param {string} flags */
export const curlLine = (path, flags) =>
  `curl ${currentToken() ? '-H "Authorization: Bearer $TOKEN" ' : ""}${shellAddress(path)} ${flags}`;

/**
 * fetch cannot tell how far an upload has come.
 * @param {string} method @param {string} path @param {Options} options
 * @returns {Promise<XMLHttpRequest>}
 */
function send(method, path, { body, headers, onProgress }) {
  return new Promise((resolve) => {
    const token = currentToken();
    const xhr = new XMLHttpRequest();
    xhr.open(method, path);
    xhr.responseType = "json";
    if (token) xhr.setRequestHeader("Authorization", `Bearer ${token}`);
    for (const [name, value] of Object.entries(headers ?? {})) xhr.setRequestHeader(name, value);
    xhr.upload.onprogress = (event) => onProgress?.(event.loaded / (event.total || 1));
    xhr.onloadend = () => resolve(xhr);
    xhr.send(body);
  });
}

/** Whether to try again. @param {number} status @param {string | null} sent the token */
async function getBetterToken(status, sent) {
  if (status === 401 && sent === currentToken() && takeBackToken()) {
    return askForToken("The server did not accept that one.", true).then(() => true);
  }
  if (status === 401) {
    const reason = sent
      ? "The server did not accept that one."
      : "Give the server's write token, or its read token.";
    if (sent === currentToken()) await askForToken(reason, false);
    return true;
  }
  return status === 403 && sent !== null && askForToken("A change needs the write token.", true);
}

/**
 * Gives the reply's JSON, or throws a Refusal in the server's own words.
 * @param {string} method @param {string} path @param {Options} options
 * @returns {Promise<any>}
 */
export async function request(method, path, options = {}) {
  for (;;) {
    const sent = currentToken();
    const xhr = await send(method, path, options);
    const { status, response } = xhr;
    options.onReply?.(xhr);
    if (status >= 200 && status < 300) return response;
    if (!(await getBetterToken(status, sent))) {
      const fallback =
        status === 0 ? "The server does not answer." : `The server answered ${status}.`;
      throw new Refusal(status, response?.detail ?? fallback);
    }
  }
}
