// Text on the radar, placed so that none covers another. What finds no room is left out.

import { segment } from "../canvas.js";

const LINE_PX = 14;
const MOST_LABELS = 60;
const MOST_IN_A_CROWD = 16;
const LONGEST_LINE = 44;
const CORNERS = [
  [1, -1],
  [-1, -1],
  [1, 1],
  [-1, 1],
];
const CAPTION_RANK = 2.5;

const shortened = (text) =>
  text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE - 1)}…` : text;

export class Labels {
  #widths = new Map();
  // A label keeps its corner while it can, so that it does not jump about in flight.
  #corners = new Map();
  #wanted = [];
  #taken = [];

  constructor(surface, camera) {
    Object.assign(this, { surface, camera });
  }

  forget() {
    this.#corners.clear();
    this.#widths.clear();
  }

  keepClear(x, y, halfPx) {
    this.reserve({ left: x - halfPx, top: y - halfPx, width: 2 * halfPx, height: 2 * halfPx });
  }

  reserve(box) {
    this.#taken.push(box);
  }

  /** Beside an aircraft, by choice not in its way. Lines are [text, colour]; low ranks go first. */
  tag({ flight, x, y, dx, dy }, lines, { rank, gapPx }) {
    this.#wanted.push({ key: flight.id, x, y, dx, dy, lines, rank, gapPx, weight: 600 });
  }

  /** With `towards`, the next point of a line, it stands off that line and points at it. */
  caption(point, text, colour, { centred = false, towards = point, rank = CAPTION_RANK } = {}) {
    const { camera } = this;
    const [x, y] = [camera.x(point), camera.y(point)];
    if (!camera.shows(point)) return;
    const pointed = towards !== point;
    const [dx, dy] = [camera.x(towards) - x, camera.y(towards) - y];
    const place = { x, y, dx, dy, gapPx: pointed ? 14 : 8, centred, pointed };
    this.#wanted.push({
      key: `\n${text}`,
      ...place,
      lines: [[text, colour]],
      rank,
      weight: 400,
    });
  }

  draw(isCrowded) {
    let room = isCrowded ? MOST_IN_A_CROWD : MOST_LABELS;
    for (const label of this.#wanted.sort((a, b) => a.rank - b.rank).slice(0, 4 * room)) {
      label.lines = label.lines.map(([text, colour]) => [shortened(text), colour]);
      const box = this.#place(label);
      if (!box) continue;
      this.reserve(box);
      this.#write(label, box);
      if (--room === 0) break;
    }
    [this.#wanted, this.#taken] = [[], []];
  }

  #place(label) {
    const { key, x, y, dx, dy, lines, gapPx, centred, rank } = label;
    const [width, height] = [
      Math.max(...lines.map(([text]) => this.#width(text))),
      lines.length * LINE_PX,
    ];
    const boxAt = (corner) => ({
      corner,
      left: corner[0] > 0 ? x + gapPx : x - gapPx - width,
      top: corner[1] > 0 ? y + gapPx * 0.6 : y - gapPx * 0.6 - height,
      width,
      height,
    });
    const inTheWay = ([right, down]) =>
      Math.abs((right * dx + down * dy) / (Math.hypot(dx, dy) || 1) + 0.3);
    const corners = CORNERS.toSorted((a, b) => inTheWay(a) - inTheWay(b));
    const boxes = [this.#corners.get(key), ...corners].filter(Boolean).map(boxAt);
    if (centred) boxes.unshift({ left: x - width / 2, top: y - height / 2, width, height });
    const box = boxes.find((candidate) => this.#isFree(candidate)) ?? (rank === 0 && boxes[0]);
    if (box) this.#corners.set(key, box.corner);
    return box;
  }

  #isFree({ left, top, width, height }) {
    const { camera } = this;
    const overlaps = (other) =>
      left < other.left + other.width + 2 &&
      other.left < left + width + 2 &&
      top < other.top + other.height &&
      other.top < top + height;
    return (
      camera.sees(left, top) &&
      camera.sees(left + width, top + height) &&
      !this.#taken.some(overlaps)
    );
  }

  #width(line) {
    if (!this.#widths.has(line)) {
      this.surface.pen.font = this.surface.font(11.5, 600);
      this.#widths.set(line, this.surface.pen.measureText(line).width);
    }
    return this.#widths.get(line);
  }

  #write({ x, y, lines, weight, pointed }, { left, top, width, height, corner }) {
    const { surface } = this;
    const align = corner ? (corner[0] > 0 ? "left" : "right") : "center";
    const edge = left + width * { left: 0, center: 0.5, right: 1 }[align];
    const backing = (pen) =>
      lines.forEach(([text], index) => {
        pen.rect(edge, top + LINE_PX * index + 1, corner[0] * this.#width(text), LINE_PX - 2);
      });
    const leader = (pen) => segment(pen, x, y, edge - corner[0] * 2, top + height / 2);
    if (corner) surface.fill(backing, { colour: "scope", alpha: 0.75 });
    if (pointed) surface.stroke(leader, { colour: lines[0][1], alpha: 0.7 });
    lines.forEach(([text, colour], index) => {
      surface.write(text, edge, top + LINE_PX * (index + 0.5), {
        colour,
        align,
        ...(index === 0 && { weight, size: 11.5 }),
      });
    });
  }
}
