// Debian's nginx, with docker/nginx.conf, in front of the real binary.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { BRICK, ROOT, launch, open, startServer } from "./support.js";

const SITE = "eigenbox.example.com:8443";
const TOKEN = "a-token-for-the-tests";
const AUTHORIZED = { Authorization: `Bearer ${TOKEN}` };

/** A proxy that holds a request or a reply back makes a test wait, and this limit ends it. */
const LIMIT = { timeout: 120_000 };

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

/** The shipped settings with only their addresses changed, inside the least that nginx needs. */
function settings(port, upstream) {
  const site = readFileSync(join(ROOT, "docker/nginx.conf"), "utf8")
    .replace("127.0.0.1:8080", new URL(upstream).host)
    .replace("listen 80;", `listen 127.0.0.1:${port};`);
  assert.ok(site.includes(`:${port};`) && site.includes(new URL(upstream).host));
  const folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (kind) => `${kind}_temp_path ${kind};`,
  );
  return `daemon off; master_process off; pid nginx.pid; events {}
    http { access_log off; ${folders.join(" ")}\n${site} }`;
}

/** Starts the server with those flags, and nginx before it. Both run until the test ends. */
async function startBehindNginx(t, ...flags) {
  const server = await startServer(t, ...flags);
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), "eigenbox-"));
  writeFileSync(join(folder, "nginx.conf"), settings(port, server.url));
  const nginx = spawn("nginx", ["-p", folder, "-c", "nginx.conf", "-e", "stderr"], {
    env: { PATH: `${ROOT}build/unpacked/usr/sbin:${process.env.PATH}:/usr/sbin` },
    stdio: ["ignore", "inherit", "inherit"],
  });
  await once(nginx, "spawn");
  const exit = once(nginx, "exit");
  t.after(async () => {
    nginx.kill();
    await exit;
    rmSync(folder, { recursive: true });
  });
  const url = `http://127.0.0.1:${port}`;
  while (!(await fetch(`${url}/healthz`, { method: "HEAD" }).catch(() => false))) {
    assert.equal(nginx.exitCode, null, "nginx did not start");
    await sleep(20);
  }

  // fetch cannot set the Host. Each of these requests also has a connection of its own.
  const begin = (method, path, headers) =>
    request(url + path, { method, agent: false, headers: { Host: SITE, ...headers } });
  const send = (method, path, headers, body) => replyTo(begin(method, path, headers).end(body));
  return { server, url, begin, send };
}

async function replyTo(outgoing) {
  const [reply] = await once(outgoing, "response");
  assert.match(reply.headers["content-type"], /json/, `nginx itself said ${reply.statusCode}`);
  return { status: reply.statusCode, body: await json(reply) };
}

test("the viewer uploads a file through nginx", LIMIT, async (t) => {
  const { url } = await startBehindNginx(t);
  const browser = await launch();
  const page = await open(t, browser, url);
  t.after(() => browser.close());
  await page.locator("#welcome").waitFor();
  await page.setInputFiles("#file", {
    name: "brick.csv",
    mimeType: "",
    buffer: Buffer.from(BRICK.join("\n")),
  });
  await page.locator("#sides", { hasText: "4 × 2 × 1" }).waitFor();
});

test("with a token, the site's own pages may write, and no others", LIMIT, async (t) => {
  const { send } = await startBehindNginx(t, `--token=${TOKEN}`);
  const post = async (headers) =>
    (await send("POST", "/v1/sets/brick/points", headers, JSON.stringify(BRICK))).status;
  assert.equal(await post({ ...AUTHORIZED, Origin: `https://${SITE}` }), 201);
  assert.equal(await post({ ...AUTHORIZED, Origin: "https://eigenbox.example.com:9" }), 403);
  assert.equal(await post({ Origin: `https://${SITE}` }), 401);
});

test("without a token, the site must be listed", LIMIT, async (t) => {
  const unlisted = await startBehindNginx(t);
  const refusal = await unlisted.send("GET", "/v1/sets");
  assert.equal(refusal.status, 403);
  assert.match(refusal.body.detail, /--token.*--allow-origin/);

  const listed = await startBehindNginx(t, `--allow-origin=https://${SITE}`);
  assert.equal((await listed.send("GET", "/v1/sets")).status, 200);
});

test("nginx keeps one connection for clients that come in turn", LIMIT, async (t) => {
  const { server, send } = await startBehindNginx(t, `--token=${TOKEN}`);
  for (let i = 0; i < 10; i++) {
    assert.equal((await send("GET", "/v1/sets", AUTHORIZED)).status, 200);
  }
  const metrics = await server.send("GET", "/metrics", undefined, AUTHORIZED);
  // The second connection is the one that asks for the metrics.
  assert.match(await metrics.text(), /^eigenbox_connections 2$/m);
});

test("uploads are neither capped nor held back by nginx", LIMIT, async (t) => {
  const { begin, send } = await startBehindNginx(t, `--token=${TOKEN}`, "--max-body=4M");
  const path = "/v1/sets/scan/points";
  const count = 200_000;
  const table = Array.from({ length: count }, (_, i) => `${i},${i % 997},${i % 13}\n`).join("");
  assert.ok(table.length > 2 ** 21, "nginx's own limit is 1 MiB");
  for (const framing of [{}, { "Transfer-Encoding": "chunked" }]) {
    const { body } = await send("POST", path, { ...AUTHORIZED, ...framing }, table);
    assert.equal(body.added, count);
  }

  // The server can refuse an upload that never ends only if nginx passes its start on at once.
  const unfinished = begin("POST", path, { ...AUTHORIZED, "Content-Length": 5 * 2 ** 20 });
  unfinished.flushHeaders();
  const { status } = await replyTo(unfinished);
  unfinished.destroy();
  assert.equal(status, 413);
});

test("an event arrives while its stream is open", LIMIT, async (t) => {
  const { begin, send } = await startBehindNginx(t, `--token=${TOKEN}`);
  const bodies = [1, 2].map((id) => ({ id, half_extents: [1, 1, 1] }));
  await send("POST", "/v1/bodies", AUTHORIZED, JSON.stringify({ bodies }));
  const [stream] = await once(begin("GET", "/v1/events", AUTHORIZED).end(), "response");
  assert.equal(stream.statusCode, 200);
  await send("POST", "/v1/tick", AUTHORIZED, "{}");
  let text = "";
  for await (const piece of stream) {
    text += piece;
    if (/^data: .*\n/m.test(text)) break;
  }
  assert.deepEqual(JSON.parse(/^data: (.*)/m.exec(text)[1]).began, [[1, 2]]);
});
