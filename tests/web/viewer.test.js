import assert from "node:assert/strict";
import { after, test } from "node:test";
import { BINARY, BRICK, ROOT, launch, open, start, startServer } from "./support.js";

const browser = await launch();
after(() => browser.close());

const sees = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
const volumeOf = (value) => `.meter:has([value=${value}]) > :nth-child(3)`;

/** What the canvas shows, without the text over it: a hash, and the pixels near a colour. */
async function look(page, color) {
  await page.evaluate(
    () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
  );
  const png = await page
    .locator("canvas")
    .screenshot({ mask: [page.locator(".over")], maskColor: "#000" });
  return page.evaluate(
    async ([text, name]) => {
      const image = await createImageBitmap(
        new Blob([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))]),
      );
      const pen = new OffscreenCanvas(image.width, image.height).getContext("2d");
      pen.fillStyle = getComputedStyle(document.body).getPropertyValue(`--${name}`);
      pen.fillRect(0, 0, 1, 1);
      const wanted = pen.getImageData(0, 0, 1, 1).data;
      pen.drawImage(image, 0, 0);
      const { data } = pen.getImageData(0, 0, image.width, image.height);
      let [pixels, hash] = [0, 0];
      for (let at = 0; at < data.length; at += 4) {
        pixels += [0, 1, 2].every((i) => Math.abs(data[at + i] - wanted[i]) < 36);
        hash = (hash * 31 + data[at]) | 0;
      }
      return { pixels, hash };
    },
    [png.toString("base64"), color],
  );
}

async function drop(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [name, text],
  );
  await page.dispatchEvent("main", "drop", { dataTransfer });
}

test("an empty server says what to do, and takes files", async (t) => {
  const { url, call } = await startServer(t);
  const page = await open(t, browser, url);
  await sees(page, "#welcome", `${url}/v1/sets/scan/points --data-binary`);
  assert.equal(await page.isVisible("canvas"), false);

  await drop(page, "brick.csv", `x,y,z,heat\n${BRICK.map((point) => `${point},7\n`).join("")}`);
  await sees(page, ".notice", /Read 8 points.*Warning:.*heat/);
  await sees(page, "#sides", "4 × 2 × 1");
  assert.equal(await page.isVisible("#welcome"), false);

  await page.setInputFiles("#file", {
    name: "brick.csv",
    mimeType: "",
    buffer: Buffer.from("x,y\n1,2\n3,oops\n5,7\n"),
  });
  await sees(page, ".notice [role=alert]", "line 3");
  await page.getByLabel("Parameters").fill("skip_invalid=true");
  await page.keyboard.press("Enter");
  await sees(page, "#title", "brick-2");
  assert.deepEqual(
    (await call("GET", "/v1/sets")).sets.map((set) => set.count),
    [8, 2],
  );
});

test("an upload shows how far it has come", async (t) => {
  const page = await open(t, browser, (await startServer(t)).url);
  const link = await page.context().newCDPSession(page);
  await link.send("Network.emulateNetworkConditions", {
    offline: false,
    latency: 0,
    downloadThroughput: -1,
    uploadThroughput: 5e5,
  });
  await page.click("#try-example");
  await page.waitForFunction(() => document.querySelector("progress")?.position > 0);
  await sees(page, "#facts", "20,000 points");
});

test("fits, methods and layers change the picture, also far from zero", async (t) => {
  const { url, call } = await startServer(t);
  const leaning = [...BRICK, ...Array(20).fill(BRICK[0]), ...Array(20).fill(BRICK[7])];
  await call("POST", "/v1/sets", { name: "far", cell_size: 0.5 });
  await call(
    "POST",
    "/v1/sets/far/points",
    leaning.map((point) => point.map((x) => x + 1e9)),
  );
  const page = await open(t, browser, url);
  await sees(page, volumeOf("min_volume"), /^8$/);
  const { volume } = await call("GET", "/v1/sets/far/box");
  assert.equal(Number(await page.textContent(volumeOf("points"))), Number(volume.toPrecision(4)));
  assert.equal(await page.locator("#spectrum li").count(), 3);
  const first = await look(page, "box");
  assert.ok(first.pixels > 500);

  await page.check("[value=min_volume]");
  await sees(page, "#sides", "4 × 2 × 1");
  assert.notEqual((await look(page, "box")).hash, first.hash);
  await page.click("#method-panel summary");
  await sees(page, volumeOf("grid_exact"), /^8$/);
  await page.check("[value=agp]");
  await sees(page, "#sides", "4.5 × 2.5 × 1.5");

  await page.uncheck("[name=box]");
  await page.uncheck("[name=axes]");
  assert.deepEqual([(await look(page, "box")).pixels, (await look(page, "hull")).pixels], [0, 0]);
  await page.check("[name=hull]");
  await page.check("[name=grid]");
  await sees(page, "#caption", "8 of the grid's cells");
  assert.ok((await look(page, "hull")).pixels > 100);
});

test("the box follows deletes, additions, and other clients", async (t) => {
  const { url, call } = await startServer(t);
  await call("POST", "/v1/sets/a/points", [...BRICK, [40, 1, 0.5]]);
  const page = await open(t, browser, url);
  await sees(page, "#sides", "40 × 2 × 1");
  await page.click("#region-panel summary");
  await page.click("text=Delete the points inside");
  await sees(page, ".notice", "Deleted 1 point.");
  await sees(page, "#sides", "Sides: 4 × 2 × 1");
  await page.click("#add-panel summary");
  await page.fill("#new-points", "-6, 1, 0.5");
  await page.click("#add-form button");
  await sees(page, "#sides", "10 × 2 × 1");
  await call("DELETE", "/v1/sets/a/points", { all: true });
  await sees(page, "#caption", "Nothing to draw");
  page.once("dialog", (dialog) => dialog.accept());
  await page.click("#delete-set");
  await sees(page, "#welcome", "Drop");
});

test("other clients neither move the view nor leave it stale", async (t) => {
  const { url, call } = await startServer(t);
  await call("POST", "/v1/sets/mine/points", BRICK);
  const page = await open(t, browser, url);
  await sees(page, "#sides", "4 × 2 × 1");
  await call("POST", "/v1/sets/another/points", BRICK);
  await sees(page, "#sets", "another");
  assert.equal(await page.textContent("#title"), "mine");

  // Between two of the page's polls.
  await page.route(
    "**/v1/worlds",
    async (route) => {
      await call("DELETE", "/v1/sets/mine");
      await call(
        "POST",
        "/v1/sets/mine/points",
        BRICK.map((point) => point.map((x) => 10 * x)),
      );
      await route.continue();
    },
    { times: 1 },
  );
  await sees(page, "#sides", "40 × 20 × 10");

  await page.click("#add-panel summary");
  await page.fill("#new-points", "9, 9, 9");
  await page.click("#sets [title=another]");
  await sees(page, "#title", "another");
  assert.equal(await page.inputValue("#new-points"), "");
  await page.goBack();
  await sees(page, "#title", "mine");
});

test("sets merge, and any dimension and size is drawn", async (t) => {
  const { url, call } = await startServer(t);
  await call("POST", "/v1/sets/a/points", BRICK);
  await call(
    "POST",
    "/v1/sets/b/points",
    BRICK.map(([x, y, z]) => [x + 6, y, z]),
  );
  await call(
    "POST",
    "/v1/sets/large/points",
    Array.from({ length: 300000 }, (_, i) => [i % 600, Math.floor(i / 600)]),
  );
  await call("POST", "/v1/sets/line/points", [[1], [4]]);
  await call(
    "POST",
    "/v1/sets/wide/points",
    BRICK.map(([x, y, z]) => [0, z, 0, x, y]),
  );
  await call("POST", "/v1/sets", { name: "sums", keep_points: false });
  await call("POST", "/v1/sets/sums/points", BRICK);
  const page = await open(t, browser, url);
  await page.getByLabel("Include b").check();
  await sees(page, "#sides", "10 × 2 × 1");
  await page.getByLabel("Include line").check();
  await sees(page, "#trouble", "dim");
  for (const [name, caption, color] of [
    ["large", /A sample of [\d,]+ of 300,000/, "set-0"],
    ["line", /^2 points$/, "axis-0"],
    ["wide", /first three components/, "box"],
    ["sums", /only statistics/, "axis-1"],
  ]) {
    await page.click(`#sets [title=${name}]`);
    await sees(page, "#caption", caption);
    assert.ok((await look(page, color)).pixels > 100, name);
  }
});

test("a tick moves the bodies, and lights a pair", async (t) => {
  const { url, call } = await startServer(t);
  const bodies = [1, 2].map((id) => ({ id, half_extents: [1, 1, 1], position: [3 * id, 0, 0] }));
  await call("POST", "/v1/worlds/match/bodies", { bodies });
  const page = await open(t, browser, url);
  await sees(page, "#body-count", "2");
  assert.equal((await look(page, "lit")).pixels, 0);
  await call("POST", "/v1/worlds/match/tick", { poses: [{ id: 2, position: [4, 1, 0] }] });
  await sees(page, "#pairs", "1·2");
  assert.ok((await look(page, "lit")).pixels > 1000);
});

test("bodies of every shape are drawn as boxes, and only true pairs are lit", async (t) => {
  const { url, call } = await startServer(t);
  await call("PUT", "/v1/meshes/ramp", { vertices: BRICK, faces: [[0, 1, 7, 6]] });
  await call("POST", "/v1/sets/brick/points", BRICK);
  const bodies = [
    { id: 1, radius: 1 },
    { id: 2, radius: 1, half_height: 1, position: [1.6, 0, 1.6] }, // only its box meets the sphere's
    { id: 3, mesh: "ramp", position: [4, 0, 0] },
    { id: 4, set: "brick", shape: "hull", position: [0, 4, 0] },
    { id: 5, set: "brick", shape: "points", radius: 0.2, position: [5, 4, 0] },
  ];
  await call("POST", "/v1/tick", { add: bodies });
  const page = await open(t, browser, url);
  await sees(page, "#body-count", "5");
  await sees(page, "aside.for-bodies .hint", /drawn as a box around its shape/);
  assert.equal((await look(page, "lit")).pixels, 0);
  await call("POST", "/v1/tick", { poses: [{ id: 2, position: [1.3, 0, 1.3] }] });
  await sees(page, "#pairs", "1·2");
  assert.ok((await look(page, "lit")).pixels > 1000);
});

test("a name full of markup stays text", async (t) => {
  const name = `<img src=x onerror="alert(1)"><b>&amp;'#?%20`;
  const { url, call, send } = await startServer(t);
  const encoded = encodeURIComponent(name);
  await call("POST", `/v1/worlds/${encoded}/sets/${encoded}/points`, BRICK);
  const page = await open(t, browser, url);
  await page.click("#sets button");
  await page.reload();
  await sees(page, "#sides", "4 × 2 × 1");
  for (const selector of ["#title", "#sets bdi", "#world option"])
    assert.equal(await page.textContent(selector), name);
  await drop(page, `${name}.csv`, "x,y,<b>bold</b>\n1,2,3\n4,5,7\n");
  await sees(page, ".notice", /<img src.*<b>bold/);
  assert.equal(await page.locator("b, [onerror]").count(), 0);
  const policy = (await send("GET", "/")).headers.get("Content-Security-Policy");
  assert.match(policy, /default-src 'none'; script-src 'self';/);
});

test("it asks for the token, and for the other one before a change", async (t) => {
  const { url, call } = await startServer(t, "--token=write", "--read-token=read");
  await call("POST", "/v1/sets/a/points", BRICK, { Authorization: "Bearer write" });
  const page = await open(t, browser, url);
  for (const [reason, token] of [
    ["Give", "wrong"],
    ["did not accept", "read"],
  ]) {
    await sees(page, "dialog", reason);
    await page.keyboard.type(`${token}\n`);
  }
  await sees(page, "#title", "a");
  await page.reload();
  await sees(page, "#title", "a");
  await drop(page, "b.json", "[[1, 2]]");
  await sees(page, "dialog", "needs the write token");
  await page.keyboard.type("typo\n");
  await sees(page, "dialog:has(#token-cancel:visible)", "did not accept");
  await page.keyboard.type("write\n");
  await sees(page, "#title", "b");
  assert.ok(!page.url().includes("write"));
});

test("it works from the keyboard, in the dark, on a narrow window", async (t) => {
  const { url, call } = await startServer(t);
  await call("POST", "/v1/sets/a/points", BRICK);
  await call("POST", `/v1/sets/${"long".repeat(30)}/points`, BRICK);
  const page = await open(t, browser, url, {
    colorScheme: "dark",
    viewport: { width: 340, height: 700 },
  });
  const tabTo = async (selector) => {
    for (let i = 0; (await page.locator(`${selector}:focus`).count()) === 0; i++) {
      assert.ok(i < 30, `no way to ${selector}`);
      await page.keyboard.press("Tab");
    }
  };
  await sees(page, "#sides", "4 × 2 × 1");
  await tabTo("#sets [title^=long]");
  await page.keyboard.press("Enter");
  await sees(page, "#title", "longlong");
  await sees(page, volumeOf("world"), /^8$/);
  await tabTo("canvas");
  const hashes = [(await look(page, "box")).hash];
  for (const key of ["ArrowLeft", "+", "0"]) {
    await page.keyboard.press(key);
    hashes.push((await look(page, "box")).hash);
  }
  assert.deepEqual(
    hashes.map((hash) => hashes.indexOf(hash)),
    [0, 1, 2, 0],
  );
  await tabTo("[name=fits]");
  await page.keyboard.press("ArrowDown");
  assert.ok(await page.isChecked("[value=hull_volume]"));
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 340);
  assert.equal(
    await page.evaluate(() => getComputedStyle(document.body).backgroundColor),
    "rgb(21, 26, 35)",
  );
});

test("the demo has shapes and a world that moves", async (t) => {
  const url = await start(t, "python3", [
    `${ROOT}api/examples/demo.py`,
    BINARY,
    "--log-level=error",
  ]);
  const page = await open(t, browser, url);
  await sees(page, "#title", "airplane");
  await page.selectOption("#world", "airshow");
  await sees(page, "#pairs", "·");
  const tick = await page.textContent("#tick");
  await page.locator("#tick", { hasNotText: tick }).waitFor();
});
