// A request as a shell command.

import { address } from "./api.js";
import { storedKey } from "./key.js";

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/** The body is a quoted here-document: the shell expands nothing in it, and sets no size limit. */
export function curlCommand(route, text) {
  let end = "JSON";
  while (text.includes(end)) end += "_";
  const parts = [
    `curl -sS ${quoted(address(route))}`,
    "-H 'Content-Type: application/json'",
    storedKey() && '-H "X-API-Key: $DECONFLICT_API_KEY"',
    `--data-binary @- <<'${end}'`,
  ];
  return `${parts.filter(Boolean).join(" \\\n  ")}\n${text.trimEnd()}\n${end}\n`;
}
