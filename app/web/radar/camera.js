// The view from straight above, north up. On the globe it is orthographic, so the antimeridian
// and the poles are places like any other.

import { PLANE } from "../scene/frames.js";
import { EQUATOR_NM } from "../scene/geodesic.js";
import { dot, mean, minus, plus } from "../scene/vectors.js";

const MOST_PX_PER_NM = 2000;
const MARGIN_PX = { x: 70, y: 56 };

export class Camera {
  frame = PLANE;
  scale = 4; // pixels per NM

  constructor(surface) {
    this.surface = surface;
    this.centreOn([0, 0, 0]);
  }

  centreOn(point) {
    this.position = this.frame.position(point);
    this.centre = this.frame.point(this.position);
    Object.assign(this, this.frame.axes(this.position));
    this.origin = { east: dot(this.centre, this.east), north: dot(this.centre, this.north) };
  }

  x(point) {
    return this.surface.width / 2 + (dot(point, this.east) - this.origin.east) * this.scale;
  }

  y(point) {
    return this.surface.height / 2 - (dot(point, this.north) - this.origin.north) * this.scale;
  }

  /** False for the far side of the globe. */
  faces(point) {
    return dot(point, this.up) >= 0;
  }

  sees(x, y, marginPx = 0) {
    const { width, height } = this.surface;
    return x >= -marginPx && y >= -marginPx && x <= width + marginPx && y <= height + marginPx;
  }

  shows(point, marginPx = 0) {
    return this.faces(point) && this.sees(this.x(point), this.y(point), marginPx);
  }

  /** The point under a pixel. Null beside the globe. */
  pointAt(x, y) {
    const { width, height } = this.surface;
    return this.frame.beneath(this.#offset(x - width / 2, y - height / 2), this.up);
  }

  pan(rightPx, downPx) {
    this.centreOn(this.#offset(-rightPx, -downPx));
  }

  /** The point under the pixel stays under it. */
  zoom(factor, x = this.surface.width / 2, y = this.surface.height / 2) {
    const held = this.pointAt(x, y);
    this.#setScale(this.scale * factor);
    for (let attempt = 0; held && attempt < 3; attempt++)
      this.pan(x - this.x(held), y - this.y(held));
  }

  fit(frame, points, leastSpanNm) {
    this.frame = frame;
    this.centreOn(mean(points));
    const [across, along] = [this.east, this.north].map((axis) =>
      extent(points, this.centre, axis),
    );
    const { width, height } = this.surface;
    const fitted = (px, { low, high }) => Math.max(px, 50) / Math.max(high - low, leastSpanNm);
    this.#setScale(
      Math.min(fitted(width - 2 * MARGIN_PX.x, across), fitted(height - 2 * MARGIN_PX.y, along)),
    );
    const isWorldwide =
      frame.geographic && Math.max(across.high - across.low, along.high - along.low) > EQUATOR_NM;
    if (isWorldwide) this.#setScale((Math.min(width, height) - 24) / (2 * EQUATOR_NM));
    else this.centreOn(plus(plus(this.centre, this.east, across.middle), this.north, along.middle));
  }

  /** Add a line through points to the pen's path, broken where it goes round the back. */
  trace(pen, points) {
    let isDown = false;
    for (const point of points) {
      const faces = this.faces(point);
      if (faces && isDown) pen.lineTo(this.x(point), this.y(point));
      else if (faces) pen.moveTo(this.x(point), this.y(point));
      isDown = faces;
    }
  }

  #offset(rightPx, downPx) {
    return plus(
      plus(this.centre, this.east, rightPx / this.scale),
      this.north,
      -downPx / this.scale,
    );
  }

  #setScale(scale) {
    const least = this.frame.geographic ? 120 / EQUATOR_NM : 1e-4;
    this.scale = Math.min(Math.max(scale, least), MOST_PX_PER_NM);
  }
}

function extent(points, centre, axis) {
  let [low, high] = points.length ? [Infinity, -Infinity] : [0, 0];
  for (const point of points) {
    const along = dot(minus(point, centre), axis);
    [low, high] = [Math.min(low, along), Math.max(high, along)];
  }
  return { low, high, middle: (low + high) / 2 };
}
