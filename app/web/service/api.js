// Calls to the public API. Addresses are relative, so the page works behind a path prefix.

import { askForKey, storedKey } from "./key.js";

/** A refusal, as an RFC 9457 problem document. Status 0: the service was not reached. */
export class Problem extends Error {
  constructor(status, detail, errors = [], retryAfterS = null) {
    super(detail);
    Object.assign(this, { status, detail, errors, retryAfterS });
  }
}

export const address = (route) => new URL(`.${route}`, document.baseURI).href;

export const get = (route) => call(route, {}, (response) => response.json());

export const post = (route, body, signal) =>
  call(route, posting(body, signal), (response) => response.json());

export const postForFile = (route, body) =>
  call(route, posting(body), (response) => response.blob());

/** For `catch`: a problem is a result to be shown, and anything else is a bug. */
export function asProblem(error) {
  if (error instanceof Problem) return error;
  throw error;
}

function posting(body, signal) {
  const type = body instanceof Blob ? "application/octet-stream" : "application/json";
  return { method: "POST", body, signal, headers: { "Content-Type": type } };
}

async function call(route, options, read) {
  const key = storedKey();
  const headers = { ...options.headers, ...(key && { "X-API-Key": key }) };
  const response = await fetch(address(route), { ...options, headers }).catch(unreached);
  if (response.ok) return read(response).catch(unreached);
  if (response.status === 401 && (key !== storedKey() || (await askForKey()))) {
    return call(route, options, read);
  }
  throw await problemOf(response);
}

function unreached(error) {
  throw new Problem(0, `No answer came from ${location.host}: ${error.message}`);
}

async function problemOf(response) {
  // A proxy in between may answer in HTML.
  const body = await response.json().catch(() => null);
  const detail =
    typeof body?.detail === "string"
      ? body.detail
      : `HTTP ${response.status} ${response.statusText}`;
  return new Problem(
    response.status,
    detail,
    body?.errors,
    Number(response.headers.get("Retry-After")) || null,
  );
}
