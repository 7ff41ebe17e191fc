// The API reference, drawn from the server's own OpenAPI document.
import { byId, make, messageOf, shellAddress } from "./dom.js";

/** @typedef {Record<string, any>} Entry any object of that document */

/** @type {Entry} */
let description = {};

/**
 * Resolves a $ref. The referring object's own members win.
 * @param {Entry} entry
 * @returns {Entry}
 */
function resolved({ $ref, ...own }) {
  /** @type {string[]} */
  const steps = $ref?.split("/").slice(1) ?? [];
  return $ref ? { ...resolved(steps.reduce((at, name) => at[name], description)), ...own } : own;
}

/** @param {Entry} entry @returns {string} */
function typeOf(entry) {
  const schema = resolved(entry);
  if (schema.oneOf) return [...new Set(schema.oneOf.map(typeOf))].join(" or ");
  if (schema.enum) return schema.enum.join(" | ");
  if ("const" in schema) return JSON.stringify(schema.const);
  return schema.items ? `[${typeOf(schema.items)}]` : [schema.type].flat().join(" or ");
}

/** @param {string} name @param {Entry} schema @param {boolean} isRequired @param {string} [text] */
function field(name, schema, isRequired, text = schema.description) {
  const notes = [
    typeOf(schema),
    isRequired && "required",
    "default" in schema && `default ${JSON.stringify(schema.default)}`,
  ];
  const heading = [
    make("code", {}, name),
    " ",
    make("span", { className: "hint" }, notes.filter(Boolean).join(" · ")),
  ];
  return make("li", {}, ...heading, make("p", {}, text ?? ""));
}

/** A list for each object that the schema allows. @param {Entry} entry @param {boolean} isRequest @returns {HTMLElement[]} */
function fieldLists(entry, isRequest) {
  const { oneOf, items, properties, required = [] } = resolved(entry);
  if (!properties)
    return (oneOf ?? (items ? [items] : [])).flatMap((/** @type {Entry} */ inner) =>
      fieldLists(inner, isRequest),
    );
  const rows = Object.entries(properties).map(([name, member]) => {
    const row = field(name, resolved(member), isRequest && required.includes(name));
    row.append(...fieldLists(member, isRequest));
    return row;
  });
  return [make("ul", { className: "fields" }, ...rows)];
}

/** @param {string} title @param {HTMLElement[]} content */
const fold = (title, content) =>
  content.length > 0
    ? make("details", {}, make("summary", {}, title), ...content)
    : make("p", {}, title);

/** @param {string} title @param {Entry} message a request's body or a reply @param {boolean} isRequest */
function messageFold(title, { description: text = "", content = {} }, isRequest) {
  const schema = Object.values(content).find((media) => media.schema)?.schema;
  return fold(`${title}${text && `: ${text}`}`, schema ? fieldLists(schema, isRequest) : []);
}

/** @param {string} method @param {string} path @param {Entry[]} parameters @param {Entry} operation */
function curlLine(method, path, parameters, { requestBody, responses }) {
  const example = requestBody && resolved(requestBody).content["application/json"].example;
  const types = responses[200]?.content ?? {};
  const filled = path.replace(
    /\{(\w+)\}/g,
    (_, name) => parameters.find((item) => item.name === name)?.example,
  );
  const query = parameters
    .filter((item) => item.in === "query" && item.required)
    .map((item) => `${item.name}=${item.example}`)
    .join("&");
  return [
    "curl",
    method !== (example ? "post" : "get") && `-X ${method.toUpperCase()}`,
    "text/event-stream" in types && "-N",
    "application/vnd.sqlite3" in types && "-fo backup.db",
    shellAddress(`.${filled}${query && `?${query}`}`),
    example && `-d '${JSON.stringify(example)}'`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** @param {string} method @param {string} fullPath @param {Entry} item @param {Entry} operation */
function route(method, fullPath, item, operation) {
  const { operationId, summary, requestBody, responses } = operation;
  const path = fullPath.replace("/worlds/{world}/", "/");
  const parameters = [...(item.parameters ?? []), ...(operation.parameters ?? [])].map(resolved);
  const named = parameters.filter((parameter) => parameter.in !== "path");
  const rows = named.map(({ name, schema, required = false, description: text }) =>
    field(name, resolved(schema), required, text),
  );
  const badge = () => make("span", { className: `method ${method}` }, method.toUpperCase());
  const article = make(
    "article",
    { id: operationId },
    make("h3", {}, summary),
    make("p", {}, badge(), " ", make("code", {}, fullPath)),
    make("p", {}, operation.description ?? ""),
    make("pre", { tabIndex: 0 }, curlLine(method, path, parameters, operation)),
  );
  const names = named.map(({ name }) => name).join(", ");
  if (rows.length > 0)
    article.append(fold(`Parameters: ${names}`, [make("ul", { className: "fields" }, ...rows)]));
  if (requestBody) article.append(messageFold("Body", resolved(requestBody), true));
  for (const [status, reply] of Object.entries(responses)) {
    if (status.startsWith("2")) article.append(messageFold(status, resolved(reply), false));
  }
  const link = make("a", { href: `#${operationId}` }, badge(), make("code", {}, path));
  return { tag: operation.tags[0], article, link };
}

async function draw() {
  description = await (await fetch("openapi.json")).json();
  const { info, tags, paths, components } = description;
  const routes = Object.entries(paths).flatMap(([path, item]) =>
    Object.keys(item)
      .filter((key) => key !== "parameters")
      .map((method) => route(method, path, item, item[method])),
  );
  for (const text of info.description.split("\n\n")) byId("intro").append(make("p", {}, text));
  byId("intro").append(messageFold("Errors", components.responses.Problem, false));
  for (const { name, description: text } of tags) {
    const own = routes.filter(({ tag }) => tag === name);
    byId("contents").append(make("h2", {}, name), ...own.map(({ link }) => link));
    byId("routes").append(
      make("h2", {}, name),
      make("p", { className: "hint" }, text),
      ...own.map(({ article }) => article),
    );
  }
  document.getElementById(location.hash.slice(1))?.scrollIntoView();
}

draw().catch((error) => byId("intro").append(make("p", { className: "bad" }, messageOf(error))));
