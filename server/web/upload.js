// Files that are dropped or chosen. Each becomes a new set, named after it.
import { Refusal, request, setPath } from "./api.js";
import { byId, counted, make, messageOf, onSubmit } from "./dom.js";
import { notice, problem, report } from "./notices.js";

/** @typedef {(world: string, name: string) => void} OnStored */

// Leaves room for a number within the server's 128 bytes.
const MAX_NAME_BYTES = 120;

/** @param {string} world @param {string} fileName */
async function freeName(world, fileName) {
  const letters = [
    ...fileName.replace(/(\.\w{1,6})?(\.gz)?$/i, "").replace(/[/\p{Cc}\p{Cs}]|^\.+/gu, ""),
  ];
  while (new Blob(letters).size > MAX_NAME_BYTES) letters.pop();
  const stem = letters.join("") || "points";
  for (let number = 1; ; number++) {
    const name = number === 1 ? stem : `${stem}-${number}`;
    try {
      await request("GET", setPath(world, name));
    } catch (error) {
      if (error instanceof Refusal && error.status === 404) return name;
      throw error;
    }
  }
}

/**
 * The server's errors name the parameter that settles a doubt.
 * @param {string} query
 * @param {(query: string) => void} retry
 */
function retryForm(query, retry) {
  const input = make("input", {
    type: "text",
    value: query,
    ariaLabel: "Parameters",
    placeholder: "Parameters, such as skip_invalid=true",
  });
  const form = make("form", {}, input, make("button", {}, "Try again"));
  onSubmit(form, () => retry(input.value.trim().replace(/^\?/, "")));
  return form;
}

/** @param {string} world @param {File} file @param {OnStored} onStored @param {string} query */
async function upload(world, file, onStored, query = "") {
  const bar = make("progress", { value: 0, ariaLabel: "Upload" });
  const { body, dismiss } = notice(make("p", {}, file.name), bar);
  try {
    const name = await freeName(world, file.name);
    /** @type {import("./api.js").Change} */
    const change = await request(
      "POST",
      `${setPath(world, name)}/points?${new URLSearchParams(query)}`,
      {
        body: file,
        headers: { "If-None-Match": "*" },
        // At the end the server is at work, for who knows how long.
        onProgress: (share) => (share < 1 ? (bar.value = share) : bar.removeAttribute("value")),
      },
    );
    const skipped = change.skipped > 0 ? `, and skipped ${counted(change.skipped, "row")}` : "";
    dismiss();
    report(
      `Read ${counted(change.added, "point")} from ${file.name} as ${change.format}${skipped}.`,
      change.warnings,
    );
    onStored(world, name);
  } catch (error) {
    bar.replaceWith(problem(messageOf(error)));
    if (error instanceof Refusal && error.status === 400) {
      body.append(
        retryForm(query, (better) => {
          dismiss();
          upload(world, file, onStored, better);
        }),
      );
    }
  }
}

/** A leaning coil. */
function exampleFile() {
  const rows = Array.from({ length: 20000 }, (_, i) => {
    const [along, around] = [i / 800, i * 2.39996];
    const radius = 1 + 0.25 * Math.cos(around);
    const [x, y, z] = [
      along / 4 + 0.25 * Math.sin(around),
      1.4 * radius * Math.cos(along),
      radius * Math.sin(along),
    ];
    return `${0.8 * x - 0.6 * z},${y},${0.6 * x + 0.8 * z}\n`;
  });
  return new File(["x,y,z\n", ...rows], "coil.csv");
}

/** @param {() => string} currentWorld @param {OnStored} onStored */
export function acceptFiles(currentWorld, onStored) {
  const input = byId("file", HTMLInputElement);
  const take = async (/** @type {File[]} */ files) => {
    const world = currentWorld();
    for (const file of files) await upload(world, file, onStored);
  };
  byId("choose-file").onclick = byId("choose-first").onclick = () => input.click();
  byId("try-example").onclick = () => take([exampleFile()]);
  input.onchange = () => {
    take([...(input.files ?? [])]);
    input.value = "";
  };
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") take([...event.dataTransfer.files]);
    });
  }
}
