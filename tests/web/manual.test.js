// What the README, the reference page and the OpenAPI document say, held to the real binary.
import Ajv from "ajv/dist/2020.js";
import assert from "node:assert/strict";
import { existsSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { BRICK, ROOT, launch, open, shell, startServer } from "./support.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const description = JSON.parse(read("api/openapi.json"));
const ajv = new Ajv({ strict: false }).addSchema(description, "api");
const operations = Object.entries(description.paths).flatMap(([path, item]) =>
  Object.entries(item)
    .filter(([key]) => key !== "parameters")
    .map(([method, operation]) => ({ path, method, ...operation })),
);

/** The steps lead from the top of the document to a schema. */
function requireValid(steps, value) {
  const pointer = steps.map((step) => encodeURIComponent(`${step}`.replaceAll("/", "~1")));
  const validate = ajv.getSchema(`api#/${pointer.join("/")}`);
  assert.ok(
    validate(value),
    `${steps.join(" ")}: ${ajv.errorsText(validate.errors)} in ${JSON.stringify(value)}`,
  );
}

function requireDescribed({ path, method, responses }, status, type, text) {
  const key = status in responses ? status : `${status}`[0] + "XX";
  assert.ok(key in responses, `${method} ${path} does not describe ${status}`);
  const steps = responses[key].$ref?.split("/").slice(1) ?? [
    "paths",
    path,
    method,
    "responses",
    key,
  ];
  const { content = { "": {} } } = steps.reduce((at, step) => at[step], description);
  const media = content[type.split(";")[0]] ?? content["*/*"];
  assert.ok(media, `${method} ${path} does not describe ${type}`);
  if (media.schema) requireValid([...steps, "content", type, "schema"], JSON.parse(text));
}

function requireRequestDescribed({ path, method, requestBody }, body) {
  const steps = requestBody.$ref?.split("/").slice(1) ?? ["paths", path, method, "requestBody"];
  requireValid([...steps, "content", "application/json", "schema"], body);
}

/** An empty folder, which lasts until the test ends. */
function makeFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), "eigenbox-"));
  t.after(() => rmSync(folder, { recursive: true }));
  return folder;
}

async function fill(call) {
  await call("DELETE", "/v1/worlds/default");
  await call("POST", "/v1/sets/scan/points", BRICK);
  await call("PUT", "/v1/meshes/level", { vertices: BRICK, faces: [[0, 1, 3, 2]] });
  await call("POST", "/v1/bodies", {
    bodies: [{ id: 1, half_extents: [1, 1, 1], view: { range: 9 } }],
  });
}

/** The commands of a page's console blocks, with their output. Indented lines continue a command. */
const stepsOf = (page) =>
  [...read(page).matchAll(/```console\n(.*?)```/gs)]
    .flatMap(([, block]) => block.split(/^\$ /m).slice(1))
    .map((step) => /^(.*(?:\n .*)*)\n([^]*)/.exec(step).slice(1));

test("the README's session", async (t) => {
  const { url } = await startServer(t);
  const steps = stepsOf("README.md");
  assert.ok(steps.length >= 3);
  for (const [command, output] of steps)
    assert.equal(await shell(command.replace("localhost:8080", url)), output);
});

test("the match in the guide for games", async (t) => {
  const { url } = await startServer(t);
  const [[setting], ...steps] = stepsOf("docs/games.md");
  // The last digits of a contact are within the tolerance, and so are not held fixed.
  const rounded = (text) => text.replace(/-?\d[\d.e+-]*/g, (number) => +(+number).toFixed(6));
  assert.ok(steps.length >= 9);
  for (const [command, output] of steps) {
    const real = await shell(`${setting.replace("localhost:8080", url)}\n${command}`);
    assert.equal(rounded(real), rounded(output), command);
  }
});

test("the README's box of a file", async (t) => {
  const { url } = await startServer(t);
  const [, line] = /`(curl [^`]*\/v1\/box)`/.exec(read("README.md"));
  const properties = [..."xyz"].map((axis) => `property float ${axis}`);
  const rows = BRICK.map((point) => point.join(" "));
  const file = [
    "ply",
    "format ascii 1.0",
    "element vertex 8",
    ...properties,
    "end_header",
    ...rows,
  ];
  const folder = makeFolder(t);
  writeFileSync(join(folder, "scan.ply"), `${file.join("\n")}\n`);
  const box = JSON.parse(await shell(line.replace("localhost:8080", url), folder));
  assert.deepEqual(box.half_extents, [2, 1, 0.5]);
});

test("the tutorial on scans", async (t) => {
  const { url } = await startServer(t);
  const folder = makeFolder(t);
  const [[set], [show], ...steps] = stepsOf("docs/scans.md");
  const number = /-?\d[\d.e+-]*/g;
  assert.ok(steps.length >= 9);
  for (const [command, output] of steps) {
    const script = [set, show, command].join("\n").replaceAll("/tmp/", `${folder}/`);
    const real = await shell(script.replaceAll("localhost:8080", url), ROOT);
    assert.equal(real.replace(number, "0"), output.replace(number, "0"), command);
    // A value may round to the next centimetre on another processor.
    const expected = output.match(number) ?? [];
    for (const [i, value] of (real.match(number) ?? []).entries())
      assert.ok(Math.abs(+value - +expected[i]) < 0.015, `${command}\n${real}`);
  }
});

test("every link in the manual leads somewhere", () => {
  const pages = [
    "README.md",
    ...readdirSync(join(ROOT, "docs"))
      .filter((name) => name.endsWith(".md"))
      .map((name) => `docs/${name}`),
  ];
  for (const page of pages) {
    for (const [, file, anchor] of read(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)) {
      const target = file ? join(dirname(page), file) : page;
      assert.ok(existsSync(join(ROOT, target)), `${page}: ${file}`);
      const slug = ([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-");
      assert.ok(
        !anchor || [...read(target).matchAll(/^#+ (.*)/gm)].map(slug).includes(anchor),
        `${page}: ${file}#${anchor}`,
      );
    }
  }
});

test("every route has a curl line that works, and a reply as described", async (t) => {
  const { url, call } = await startServer(t);
  const folder = makeFolder(t);
  const browser = await launch();
  const page = await open(t, browser, `${url}/reference`);
  t.after(() => browser.close());
  for (const operation of operations) {
    const line = await page.textContent(`#${operation.operationId} pre`);
    await (operation.operationId === "createSet"
      ? call("DELETE", "/v1/worlds/default")
      : fill(call));
    const onlyHeaders = line.includes(" -N ") ? "-I" : ""; // of a stream without end
    const output = await shell(
      `${line} ${onlyHeaders} -sw '\\n%{http_code}\\n%{content_type}'`,
      folder,
    );
    const [type, status, ...body] = output.split("\n").reverse();
    assert.match(status, /^2/, `${line}: ${output}`);
    requireDescribed(operation, status, type, body.reverse().join("\n"));
  }
});

test("the rarer replies are as described too", async (t) => {
  const { call, send } = await startServer(t);
  await fill(call);
  const sphere = { sphere: { center: [0, 0], radius: 9 } };
  const shaped = [
    { id: 4, radius: 1 },
    { id: 5, radius: 1, half_height: 2 },
    { id: 6, set: "scan", shape: "hull" },
    { id: 7, set: "scan", shape: "points", radius: 0.5 },
    { id: 8, set: "empty", shape: "hull" },
    { id: 9, mesh: "ramp", margin: 0.1 },
  ];
  const all = ["ids", "points", "components", "box"];
  const ball = { sphere: { center: [0, 0, 0], radius: 3 } };
  const queries = [
    { ...ball, outside: true, return: all },
    { within: { min: [7, 7, 7], max: [8, 8, 8] }, return: all },
    { box: { center: [0, 0, 0], half_extents: [1, 1, 1], rotation: [0, 0, 1, 1] }, return: [] },
    { planes: [[1, 0, 0, -1]] },
    { nearest: { point: [0, 0, 0], k: 2 } },
  ];
  const floor = [...Array(400).keys()].map((i) => [i % 20, Math.floor(i / 20), -1]);
  const down = { origin: [0, 0, 9], direction: [0, 0, -1] };
  const ray = { ray: down, details: true, ignore: [1], at_tick: 0, clamp: true };
  const cast = { cast: { ...down, radius: 1, half_height: 1 }, details: true, limit: 9 };
  for (const [expected, method, path, body] of [
    [201, "post", "/sets", { name: "sums", keep_points: false }],
    [201, "post", "/sets", { name: "empty", dim: 2, window: 4 }],
    [200, "post", "/sets/sums/points?return=components", BRICK],
    [201, "post", "/sets/wide/points?return=box", [[1, 2, 3, 4, 5]]],
    [
      200,
      "post",
      "/sets/empty/points?return=box&fit=min_volume",
      [
        [0, 0],
        [1, 2],
        [3, 1],
        [1, 1],
        [5, 5],
      ],
    ],
    [200, "get", "/sets/empty/hull"],
    [200, "post", "/sets/empty/points/delete?return=box", { all: true }],
    [200, "get", "/sets/empty/grid"],
    [200, "get", "/sets?limit=1"],
    [200, "get", "/sets/scan/points?limit=2"],
    [200, "get", "/sets/scan/points?sample=3"],
    [200, "get", "/sets/scan/points?format=csv"],
    [200, "get", "/sets/scan/box?method=egp_centers&fit=hull_boundary"],
    [200, "get", "/sets/scan/components?over=hull_volume"],
    [200, "get", "/sets/scan/box?fit=edges&trim=0.2&near=0,0,1,0"],
    [200, "post", "/box?rotation=0,0,1,1", BRICK],
    [200, "post", "/box?group_by=k", [{ x: 1, y: 2, k: "car" }]],
    [200, "post", "/sets/scan/query?up=y", { queries }],
    [201, "post", "/sets/room/points?return=box&up=z", [...floor, ...BRICK]],
    [200, "get", "/sets/room/normals?limit=2&k=5&toward=0,0,9"],
    [200, "get", "/sets/room/normals?format=csv"],
    [200, "get", "/sets/room/planes?tolerance=0.1&ids=true"],
    [200, "get", "/sets/room/objects?gap=4&ground=0.1&min_points=2&ids=true&up=z"],
    [200, "post", "/sets/room/points/delete", { ...ball, outside: true }],
    [
      200,
      "post",
      "/bodies",
      {
        bodies: [
          { id: 2, set: "scan" },
          { id: 3, set: "empty" },
        ],
      },
    ],
    [200, "get", "/bodies/2"],
    [200, "get", "/bodies/3"],
    [200, "get", "/bodies?limit=2"],
    [200, "post", "/tick", { queries: [sphere, { nearest: { point: [0, 0] } }] }],
    [200, "post", "/tick?pairs=false", {}],
    [200, "get", "/pairs"],
    [200, "get", "/frame"],
    [200, "post", "/merge", { bodies: [2], over: "hull_volume" }],
    [201, "post", "/merge", { sets: ["scan", "sums"], into: "both" }],
    [201, "put", "/meshes/ramp", { vertices: BRICK, faces: [[0, 1, 7, 6]] }],
    [200, "get", "/meshes/ramp?geometry=true"],
    [200, "get", "/meshes?limit=1"],
    [200, "post", "/tick", { remove: [3], add: shaped, swept: true, queries: [ray, cast] }],
    ...shaped.map(({ id }) => [200, "get", `/bodies/${id}`]),
    [200, "get", "/bodies"],
    [200, "get", "/frame"],
    [200, "post", "/query", { queries: [ray, cast] }],
    [400, "put", "/meshes/ramp", { vertices: BRICK, faces: [[0, 1, 8]] }],
    [404, "get", "/meshes/none"],
    [409, "delete", "/meshes/ramp"],
    [400, "post", "/sets/scan/points", [[1]]],
    [404, "get", "/sets/none"],
    [409, "get", "/sets/empty/box"],
    [409, "get", "/sets/sums/box"],
    [409, "delete", "/sets/scan"],
    [412, "post", "/tick?after_tick=9", {}],
  ]) {
    const full = `/v1/worlds/default${path}`;
    const fits = (operation) =>
      new RegExp(`^${operation.path.replace(/\{\w+\}/g, "[^/?]+")}(\\?|$)`).test(full);
    const reply = await send(method.toUpperCase(), full, body);
    assert.equal(reply.status, expected, path);
    const operation = operations.find(
      (operation) => operation.method === method && fits(operation),
    );
    requireDescribed(
      operation,
      reply.status,
      reply.headers.get("Content-Type"),
      await reply.text(),
    );
    if (reply.ok && body) requireRequestDescribed(operation, body);
  }
});
