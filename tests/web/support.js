// The real binary, and a browser on it.
import assert from "node:assert/strict";
import { execFile, execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { chromium } from "playwright-core";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const BINARY = process.env.EIGENBOX_BINARY ?? `${ROOT}build/test/eigenbox`;

/** The corners of a box with the sides 4, 2 and 1. */
export const BRICK = [0, 1, 2, 3, 4, 5, 6, 7].map((i) => [(i & 1) * 4, i & 2, i >> 2]);

/** Runs until the test ends. Resolves to the first address that it prints. */
export async function start(t, command, flags) {
  const child = spawn(command, flags, { stdio: ["ignore", "pipe", "inherit"] });
  const exit = once(child, "exit");
  t.after(async () => {
    child.kill();
    assert.deepEqual(await exit, [0, null]);
  });
  const [line] = await Promise.race([once(child.stdout, "data"), exit]);
  return /http:\/\/[\d.:]+/.exec(line)[0];
}

export async function startServer(t, ...flags) {
  const url = await start(t, BINARY, [
    "--db=:memory:",
    "--listen=127.0.0.1:0",
    "--log-level=error",
    ...flags,
  ]);
  const send = (method, path, body, headers) =>
    fetch(url + path, { method, headers, body: body && JSON.stringify(body) });
  async function call(...request) {
    const reply = await send(...request);
    assert.ok(reply.ok, `${request[1]}: ${await reply.clone().text()}`);
    return reply.status === 204 ? undefined : reply.json();
  }
  return { url, send, call };
}

export async function shell(line, cwd) {
  const env = { ...process.env, no_proxy: "*" };
  return (await promisify(execFile)("sh", ["-c", line], { cwd, env })).stdout;
}

export const launch = () =>
  chromium.launch({
    executablePath: execSync("command -v chromium", { encoding: "utf8" }).trim(),
    args: ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"],
  });

/** The test fails if the page throws, breaks its policy, or asks another server. */
export async function open(t, browser, url, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1200, height: 800 }, ...options });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (message) => {
    if (message.type() === "error" && !message.text().startsWith("Failed to load resource"))
      faults.push(message.text());
  });
  page.on("request", (request) => {
    if (new URL(request.url()).origin !== new URL(url).origin) faults.push(request.url());
  });
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  return page;
}
