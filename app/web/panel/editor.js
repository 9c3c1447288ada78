// The request as text, with each fault marked on its line.

import { byId, element, fill, option } from "../dom.js";
import { setRoute, setText } from "../request/edits.js";
import { faultsOf } from "../request/faults.js";
import { lineAt } from "../request/json.js";
import { ROUTES } from "../request/routes.js";
import { state, watch } from "../store.js";

export function connectEditor() {
  const [input, route] = [byId("json"), byId("route")];
  fill(
    route,
    Object.keys(ROUTES).map((name) => option(name)),
  );
  route.onchange = () => setRoute(route.value);
  input.oninput = () => setText(input.value);
  watch(["route"], () => (route.value = state.route));
  // Laying out thousands of lines is slow, so it waits until they are on show.
  watch(["text", "outcome", "tab"], () => state.tab === "request" && showText(input));
  watch(["caret"], () => {
    input.setSelectionRange(state.caret.start, state.caret.end);
    input.focus({ preventScroll: true });
    scrollToLine(byId("lines").children[lineAt(state.text, state.caret.start) - 1]);
  });
}

function showText(input) {
  if (input.value !== state.text) input.value = state.text;
  const rows = mirror(state.text.split("\n"));
  const faults =
    state.outcome?.text === state.text ? faultsOf(state.outcome).filter(({ span }) => span) : [];
  input.ariaInvalid = String(faults.length > 0);
  // Backwards, so that the first fault of a line is the one that stays marked.
  for (const fault of faults.toReversed()) mark(rows[fault.line - 1], fault, fault === faults[0]);
  if (faults.length && document.activeElement !== input) scrollToLine(rows[faults[0].line - 1]);
}

/** One row for each line, touching only those that differ. */
function mirror(lines) {
  const holder = byId("lines");
  const rows = [...holder.children];
  rows.splice(lines.length).forEach((row) => row.remove());
  lines.forEach((line, index) => {
    if (!rows[index]) {
      rows.push(holder.appendChild(element("div")));
      rows[index].dataset.line = index + 1;
    }
    if (rows[index].className || rows[index].textContent !== line)
      Object.assign(rows[index], { className: "", textContent: line });
  });
  return rows;
}

function mark(row, { span, detail }, isExplained) {
  const { text } = state;
  const start = span.start && text.lastIndexOf("\n", span.start - 1) + 1;
  const [line] = text.slice(start).split("\n", 1);
  const [from, to] = [span.start - start, span.end - start];
  row.className = "faulty";
  fill(
    row,
    line.slice(0, from),
    element("mark", line.slice(from, to)),
    line.slice(to),
    isExplained && element("p.callout", detail),
  );
}

function scrollToLine(row) {
  byId("editor").scrollTop = row.offsetTop - 60;
}
