// Ask for the paths that the radar draws, without changing the request that the user sees.

import { ROUTES } from "../request/routes.js";
import { asProblem, post } from "./api.js";

const isAboutPaths = ({ errors }) => errors.some(({ pointer }) => pointer === "/with_paths");

/**
 * Post a request. Gives its `answer` as the user's own text would get it, and in `flown` the
 * `paths` and `unchanged_paths`. If they are too large to be had, a `note` says so.
 */
export async function postWithPaths({ route, text, request }, signal) {
  const asking = ROUTES[route].isScenario && askingText(text, request);
  if (!asking) {
    const answer = await post(route, text, signal);
    return { answer, flown: answer };
  }
  try {
    const { paths, unchanged_paths, ...answer } = await post(route, asking, signal);
    return { answer, flown: { paths, unchanged_paths } };
  } catch (error) {
    if (!isAboutPaths(asProblem(error))) throw error;
    const note = `The radar shows only present tracks and levels. ${error.detail}`;
    return { answer: await post(route, text, signal), flown: {}, note };
  }
}

/** Null if the text is to be posted as it is: it asks for paths already, or will be refused. */
function askingText(text, request) {
  if (!request || !Object.keys(request).length) return null;
  if (request.with_paths === false) return JSON.stringify({ ...request, with_paths: true });
  if ("with_paths" in request) return null;
  // Added to the text, since parsing has hidden faults in it, such as a field that is given twice.
  return `${text.slice(0, text.lastIndexOf("}"))},"with_paths":true}`;
}
