// Coastlines and borders, in as much detail as the scale needs.

import { GLOBE } from "../scene/frames.js";
import { dot, length, minus } from "../scene/vectors.js";
import { address } from "../service/api.js";

const LAYERS = { coasts: { colour: "coast" }, borders: { colour: "coast", alpha: 0.55 } };
// Each serves up to so many pixels a NM.
const DETAILS = { coarse: 0.4, medium: 1.2, fine: Infinity };
const PIECE_POINTS = 48;
const LONGEST_STEP_DEG = 1;
const LEAST_STEP_PX = 4;
const LEAST_RADIUS_PX = 2;

export class Basemap {
  /** "loading", "shown", "absent" without the service's `map` extra, or "failed". */
  status = "loading";
  loading = null; // the latest call for lines
  version = 0; // it rises when lines arrive
  #asked = new Set();
  #loaded = new Map();

  constructor(arrived) {
    this.arrived = arrived;
  }

  draw({ surface, camera }) {
    if (!camera.frame.geographic || this.status === "absent") return;
    const detail = Object.keys(DETAILS).find((name) => camera.scale < DETAILS[name]);
    if (!this.#asked.has(detail)) this.loading = this.#load(detail);
    // Another detail stands in while this one is on its way.
    const layers = this.#loaded.get(detail) ?? [...this.#loaded.values()].at(-1) ?? [];
    // A line of one device pixel is far cheaper to paint than any wider one.
    for (const { pieces, style } of layers)
      surface.stroke((pen) => trace(pen, camera, pieces), { ...style, width: 1 / surface.density });
  }

  async #load(detail) {
    this.#asked.add(detail);
    const read = async (name) => {
      const response = await fetch(address(`/map/${name}/${detail}`));
      if (!response.ok) throw new Error(`HTTP ${response.status}`);
      return response.status === 204 ? null : new Float32Array(await response.arrayBuffer());
    };
    const files = await Promise.all(Object.keys(LAYERS).map(read)).catch(() => null);
    this.status = !files ? "failed" : files.includes(null) ? "absent" : "shown";
    if (this.status === "shown") {
      const layer = (style, index) => ({ style, pieces: piecesOf(files[index]) });
      this.#loaded.set(detail, Object.values(LAYERS).map(layer));
    }
    this.version++;
    this.arrived();
  }
}

/** Short runs of points, each with a sphere round it, so that most are passed over unread. */
function piecesOf(degrees) {
  const pieces = [];
  let run = [];
  const close = () => {
    const centre = run[run.length >> 1];
    const radiusNm = Math.max(...run.map((point) => length(minus(point, centre))));
    const isIsland = run.length > 1 && length(minus(run[0], run.at(-1))) === 0;
    if (run.length > 1)
      pieces.push({ centre, radiusNm, isIsland, xyz: Float32Array.from(run.flat()) });
    run = [];
  };
  const add = (lon_deg, lat_deg) => {
    const point = GLOBE.point({ lat_deg, lon_deg });
    if (run.push(point) < PIECE_POINTS) return;
    close();
    run.push(point);
  };
  for (let at = 0; at < degrees.length; at += 2) {
    const [lon, lat] = [degrees[at], degrees[at + 1]];
    const [east, north] = [lon - degrees[at - 2], lat - degrees[at - 1]];
    // The data closes land that it has cut at the antimeridian or the South Pole.
    const isCut = east === 0 && (Math.abs(lon) === 180 || (lon === 0 && lat < -60));
    if (Number.isNaN(lon) || isCut || lat <= -89.9 || Math.abs(east) > 180) close();
    if (Number.isNaN(lon) || lat <= -89.9) continue;
    // A border along a parallel is no straight line on the globe.
    const steps = run.length ? Math.ceil(Math.hypot(east, north) / LONGEST_STEP_DEG) : 1;
    for (let left = steps - 1; left > 0; left--)
      add(lon - (east * left) / steps, lat - (north * left) / steps);
    add(lon, lat);
  }
  return pieces;
}

function trace(pen, camera, pieces) {
  const { scale, up } = camera;
  const [[ex, ey, ez], [nx, ny, nz], [ux, uy, uz]] = [camera.east, camera.north, up];
  const [left, top] = [camera.x([0, 0, 0]), camera.y([0, 0, 0])];
  for (const { centre, radiusNm, isIsland, xyz } of pieces) {
    const radiusPx = radiusNm * scale;
    if ((isIsland && radiusPx < LEAST_RADIUS_PX) || dot(centre, up) < -radiusNm) continue;
    if (!camera.sees(camera.x(centre), camera.y(centre), radiusPx)) continue;
    let lastX = NaN;
    let lastY = NaN;
    for (let at = 0; at < xyz.length; at += 3) {
      if (xyz[at] * ux + xyz[at + 1] * uy + xyz[at + 2] * uz < 0) {
        lastX = NaN;
        continue;
      }
      const x = left + scale * (xyz[at] * ex + xyz[at + 1] * ey + xyz[at + 2] * ez);
      const y = top - scale * (xyz[at] * nx + xyz[at + 1] * ny + xyz[at + 2] * nz);
      if (Math.abs(x - lastX) + Math.abs(y - lastY) < LEAST_STEP_PX && at + 3 < xyz.length)
        continue;
      if (Number.isNaN(lastX)) pen.moveTo(x, y);
      else pen.lineTo(x, y);
      lastX = x;
      lastY = y;
    }
  }
}
