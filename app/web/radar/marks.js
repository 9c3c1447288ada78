// Conflicts: a triangle where one stands, a cross where the plan has cleared one, and a hollow
// triangle where it has only put one off.

import { segment } from "../canvas.js";
import { troublesWithin } from "../scene/levels.js";
import { placeOf } from "../scene/troubles.js";

const MOST_CAPTIONS = 5;
const MOST_STRETCHES = 200;
const SAME_PLACE_PX = 10;

export function drawMarks(view) {
  const { surface, scene, side, labels } = view;
  if (side === "after") {
    const standing = new Set([...scene.troubles.after, ...scene.postponed].map(names));
    const cleared = spread(
      view,
      scene.troubles.before.filter((trouble) => !standing.has(names(trouble))),
      "before",
    );
    surface.stroke((pen) => cleared.forEach((mark) => cross(pen, mark)), {
      colour: "muted",
      width: 1.5,
    });
    drawPostponed(view);
  }
  const marks = spread(view, scene.troubles[side], side);
  if (scene.troubles[side].length <= MOST_STRETCHES) drawStretches(view);
  for (const mark of marks) {
    drawWarning(surface, mark);
    labels.keepClear(mark.x, mark.y, 6);
    const caption = mark.count > 1 ? `${mark.count} conflicts` : mark.trouble.caption;
    if (marks.length <= MOST_CAPTIONS) labels.caption(mark.point, caption, "conflict");
  }
}

/** They lie beyond the clock's end, so dotted lines lead on to them. */
function drawPostponed(view) {
  const { surface, camera, scene, labels } = view;
  const trace = (pen) => {
    for (const { flights, closestS } of scene.postponed)
      for (const { after } of flights) camera.trace(pen, after.between(scene.endS, closestS));
  };
  if (scene.postponed.length <= MOST_STRETCHES)
    surface.stroke(trace, { colour: "postponed", width: 2, dash: [2, 3] });
  const marks = spread(view, scene.postponed, "after");
  for (const mark of marks) {
    surface.fill((pen) => triangle(pen, mark), { colour: "scope" });
    surface.stroke((pen) => triangle(pen, mark), { colour: "postponed", width: 2 });
    labels.keepClear(mark.x, mark.y, 6);
    const caption =
      mark.count > 1 ? `${mark.count} postponed` : `postponed: ${mark.trouble.caption}`;
    if (marks.length <= MOST_CAPTIONS)
      labels.caption(mark.point, caption, "postponed", { rank: 0.5 });
  }
}

const names = ({ flights }) => flights.map(({ id }) => id).join("\n");

/** The marks in view. Those that would hide each other become one. */
function spread({ camera, levels }, troubles, side) {
  const marks = [];
  for (const trouble of troublesWithin(levels, troubles, side)) {
    const point = placeOf(trouble, side);
    if (!camera.shows(point, SAME_PLACE_PX)) continue;
    const [x, y] = [camera.x(point), camera.y(point)];
    const near = marks.find(
      (mark) => Math.abs(mark.x - x) < SAME_PLACE_PX && Math.abs(mark.y - y) < SAME_PLACE_PX,
    );
    if (near) near.count++;
    else marks.push({ trouble, point, x, y, count: 1 });
  }
  return marks;
}

/** The parts of the paths that are flown without separation. */
function drawStretches({ surface, camera, scene, side, levels }) {
  const trace = (pen) => {
    for (const { flights, startS, endS } of troublesWithin(levels, scene.troubles[side], side)) {
      for (const flight of flights)
        camera.trace(pen, flight[side].between(startS, Math.min(endS, scene.endS)));
    }
  };
  surface.stroke(trace, { colour: "conflict", width: 4, alpha: 0.45 });
}

function cross(pen, { x, y }) {
  segment(pen, x - 4, y - 4, x + 4, y + 4);
  segment(pen, x - 4, y + 4, x + 4, y - 4);
}

function triangle(pen, { x, y }) {
  segment(pen, x, y - 9, x + 8, y + 6);
  pen.lineTo(x - 8, y + 6);
  pen.closePath();
}

function drawWarning(surface, { x, y }) {
  surface.stroke((pen) => triangle(pen, { x, y }), { colour: "scope", width: 3 });
  surface.fill((pen) => triangle(pen, { x, y }), { colour: "conflict" });
  surface.write("!", x, y + 1, { colour: "scope", size: 10, weight: 700, align: "center" });
}
