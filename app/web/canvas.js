// A canvas that follows its size, the screen's density and the theme, and paints once a frame.

const COLOURS = [
  "panel",
  "line",
  "text",
  "muted",
  "scope",
  "space",
  "grid",
  "traffic",
  "original",
  "resolved",
  "conflict",
  "postponed",
  "zone",
  "focus",
  "error",
  "coast",
];

export class Surface {
  #pending = false;
  #paint;

  constructor(canvas, paint, resized = () => {}) {
    this.canvas = canvas;
    this.pen = canvas.getContext("2d", { alpha: false });
    this.#paint = paint;
    this.#readTheme();
    this.#measure();
    new ResizeObserver(() => {
      this.#measure();
      resized();
      this.paintNow();
    }).observe(canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
      this.#readTheme();
      this.repaint();
    });
  }

  repaint() {
    if (this.#pending) return;
    this.#pending = true;
    requestAnimationFrame(() => {
      this.#pending = false;
      this.paintNow();
    });
  }

  paintNow() {
    this.pen.setTransform(this.density, 0, 0, this.density, 0, 0);
    this.#paint(this);
  }

  font(size, weight = 400) {
    return `${weight} ${size}px ${this.family}`;
  }

  /** Stroke whatever `trace` adds to a new path. */
  stroke(trace, { colour, width = 1, dash = [], alpha = 1 }) {
    const { pen } = this;
    pen.beginPath();
    trace(pen);
    Object.assign(pen, { strokeStyle: this.colours[colour], lineWidth: width, globalAlpha: alpha });
    pen.setLineDash(dash);
    pen.stroke();
    pen.setLineDash([]);
    pen.globalAlpha = 1;
  }

  fill(trace, { colour, alpha = 1 }) {
    const { pen } = this;
    pen.beginPath();
    trace(pen);
    Object.assign(pen, { fillStyle: this.colours[colour], globalAlpha: alpha });
    pen.fill();
    pen.globalAlpha = 1;
  }

  write(text, x, y, { colour = "muted", size = 11, weight = 400, align = "left" } = {}) {
    const style = { fillStyle: this.colours[colour], font: this.font(size, weight) };
    Object.assign(this.pen, style, { textAlign: align, textBaseline: "middle" });
    this.pen.fillText(text, x, y);
  }

  /** A copy of what is painted now, for `restore`. `reused` is an earlier one to paint over. */
  snapshot(reused = null) {
    const { width, height } = this.canvas;
    const fits = reused?.width === width && reused.height === height;
    const image = fits ? reused : new OffscreenCanvas(width, height);
    image.getContext("2d", { alpha: false }).drawImage(this.canvas, 0, 0);
    return image;
  }

  restore(image) {
    this.pen.drawImage(image, 0, 0, image.width / this.density, image.height / this.density);
  }

  clear(colour) {
    this.pen.fillStyle = this.colours[colour];
    this.pen.fillRect(0, 0, this.width + 1, this.height + 1);
  }

  #measure() {
    this.width = Math.max(this.canvas.clientWidth, 1);
    this.height = Math.max(this.canvas.clientHeight, 1);
    this.density = window.devicePixelRatio;
    this.canvas.width = Math.round(this.width * this.density);
    this.canvas.height = Math.round(this.height * this.density);
  }

  #readTheme() {
    const style = getComputedStyle(this.canvas);
    this.family = style.fontFamily;
    this.colours = Object.fromEntries(
      COLOURS.map((name) => [name, style.getPropertyValue(`--${name}`)]),
    );
  }
}

export function segment(pen, x1, y1, x2, y2) {
  pen.moveTo(x1, y1);
  pen.lineTo(x2, y2);
}

export function circle(pen, x, y, radius) {
  pen.moveTo(x + radius, y);
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

/** The least of 1, 2, 5, 10, 20... that is not below `least`. */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

export function multiples(step, low, high) {
  const first = Math.ceil(low / step);
  return Array.from(
    { length: Math.max(Math.floor(high / step) - first + 1, 0) },
    (_, index) => (first + index) * step,
  );
}
