// Zones, the control circle and the lanes of crossing streams.

import { mean } from "../scene/vectors.js";

export function drawAirspace({ surface, camera, scene, side, labels }) {
  for (const { name, outline } of scene.boundaries) {
    surface.stroke((pen) => camera.trace(pen, outline), {
      colour: "focus",
      alpha: 0.55,
      dash: [12, 4, 2, 4],
    });
    labels.caption(outline[Math.floor(outline.length * 0.89)], name, "focus");
  }
  for (const { name, outline } of scene.zones) {
    const trace = (pen) => camera.trace(pen, outline);
    surface.fill(trace, { colour: "zone", alpha: 0.13 });
    surface.stroke(trace, { colour: "zone", alpha: 0.8 });
    labels.caption(mean(outline.slice(1)), name, "zone", { centred: true });
  }
  for (const { route, lane, path } of scene.lanes) {
    const style = { colour: "original", alpha: side === "after" ? 0.7 : 0.25 };
    surface.stroke((pen) => camera.trace(pen, path.points), style);
    if (lane === 1) labels.caption(path.points[0], `route ${route}`, "muted");
  }
}
