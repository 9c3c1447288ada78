// JSON as text: lay it out with one aircraft a line, and find where a fault lies in it.

const TOKENS = /"(?:[^"\\]|\\.)*"|[{}[\],:]|[^\s{}[\],:"]+/g;

const isObject = (value) => value !== null && typeof value === "object" && !Array.isArray(value);

/** The object in a text, or null. The service words what is wrong with any other text. */
export function parseObject(text) {
  try {
    const value = JSON.parse(text.replace(/^\uFEFF/, ""));
    return isObject(value) ? value : null;
  } catch {
    return null;
  }
}

export function layOut(value, indent = "") {
  const inner = `${indent}  `;
  const block = (open, lines, close) =>
    `${open}\n${inner}${lines.join(`,\n${inner}`)}\n${indent}${close}`;
  if (isList(value)) return block("[", value.map(inline), "]");
  if (!isObject(value) || (indent && !Object.values(value).some(isList))) return inline(value);
  const members = Object.entries(value).map(
    ([key, item]) => `${JSON.stringify(key)}: ${layOut(item, inner)}`,
  );
  return block("{", members, "}");
}

const isList = (value) => Array.isArray(value) && value.some(isObject);

function inline(value) {
  if (Array.isArray(value)) return `[${value.map(inline).join(", ")}]`;
  if (!isObject(value)) return JSON.stringify(value);
  return `{${Object.entries(value)
    .map(([key, item]) => `${JSON.stringify(key)}: ${inline(item)}`)
    .join(", ")}}`;
}

/** The span of the key or item that a JSON pointer names, or of the nearest one that holds it. */
export function spanOfPointer(text, pointer) {
  const wanted = pointer
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
  const path = [];
  let [span, depth, previous] = [null, 0, ""];
  for (const { 0: token, index } of text.matchAll(TOKENS)) {
    const inArray = typeof path.at(-1) === "number";
    const startsMember = "{[,".includes(previous) && path.length && !"}]".includes(token);
    if (startsMember) {
      path[path.length - 1] = inArray ? path.at(-1) + 1 : JSON.parse(token);
      if (path.length > depth && path.every((key, level) => String(key) === wanted[level])) {
        [span, depth] = [{ start: index, end: index + token.length }, path.length];
        if (depth === wanted.length) break;
      }
    }
    if (token === "{" || token === "[") path.push(token === "[" ? -1 : "");
    if (token === "}" || token === "]") path.pop();
    previous = token;
  }
  return span;
}

/** The character at a line and column, both counted from 1. */
export function spanOfPlace(text, line, column) {
  const start = text
    .split("\n", line - 1)
    .reduce((sum, earlier) => sum + earlier.length + 1, column - 1);
  return { start, end: start + 1 };
}

export const lineAt = (text, offset) => text.slice(0, offset).split("\n").length;
