// A canvas that can be zoomed and panned over a drawing whose coordinates run from 0 to 1.

import { clamp, distance } from "./geometry.js";

const ZOOM_STEP = 1.5;
const ZOOM_PER_WHEEL_PIXEL = 0.002;
const PIXELS_PER_WHEEL_LINE = 30;
const LONGEST_CLICK_PIXELS = 4;

class Axis {
  start = 0;
  length = 1;
  zoom = 1;
  maxZoom = 1;
  /** How far past the drawing one can pan, as a share of the length. */
  slack = 0;
  #offset = 0;

  get end() {
    return this.start + this.length;
  }

  get scale() {
    return this.length * this.zoom;
  }

  toScreen(coordinate) {
    return this.start + (coordinate - this.#offset) * this.scale;
  }

  fromScreen(pixel) {
    return this.#offset + (pixel - this.start) / this.scale;
  }

  /** Bring a coordinate to a pixel, or as near as the drawing's edges allow. */
  pin(coordinate, pixel) {
    const slack = this.zoom > 1 ? this.slack / this.zoom : 0;
    const offset = coordinate - (pixel - this.start) / this.scale;
    this.#offset = clamp(offset, -slack, 1 - 1 / this.zoom + slack);
  }

  zoomTo(zoom, pixel) {
    const anchor = this.fromScreen(pixel);
    this.zoom = clamp(zoom, 1, Math.max(1, this.maxZoom));
    this.pin(anchor, pixel);
  }
}

/** Size a canvas's bitmap for the screen, and give a context that counts in CSS pixels. */
export function sharpContext(canvas, width, height) {
  canvas.width = Math.max(1, Math.round(width * devicePixelRatio));
  canvas.height = Math.max(1, Math.round(height * devicePixelRatio));
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}

/**
 * A subclass gives `fit()`, which sets the axes' extents; `paint()`; `pick(point)`, the selection
 * at a point, if any; `clickBackground(point)`; and `focus()`, the point to zoom towards.
 */
export class Viewport {
  x = new Axis();
  y = new Axis();
  width = 0;
  height = 0;
  /** Grows whenever something drawn earlier may be out of place. */
  revision = 0;
  #paintDue = false;
  #followed = 0;

  constructor(section, run, player) {
    this.run = run;
    this.player = player;
    this.canvas = section.querySelector("canvas");
    new ResizeObserver(() => this.refit()).observe(this.canvas);
    player.addEventListener("move", () => this.#paintNow());
    for (const button of section.querySelectorAll("[data-zoom]")) {
      button.addEventListener("click", () => this.zoom(button.dataset.zoom));
    }
    this.#listenToPointer();
  }

  /** Draw another run, or a later state of the same one. */
  show(run) {
    this.run = run;
    if (this.width && this.height) this.fit();
    this.invalidate();
  }

  refit() {
    ({ clientWidth: this.width, clientHeight: this.height } = this.canvas);
    this.context = sharpContext(this.canvas, this.width, this.height);
    // A hidden notebook cell has no size.
    if (this.width && this.height) this.fit();
    this.revision++;
    this.#paintNow();
  }

  /** `in`, `out` or `fit`. */
  zoom(how) {
    this.zoomBy({ in: ZOOM_STEP, out: 1 / ZOOM_STEP, fit: 0 }[how], this.focus());
  }

  zoomBy(factor, point) {
    const zoom = Math.max(this.x.zoom, this.y.zoom) * factor;
    this.x.zoomTo(zoom, point.x);
    this.y.zoomTo(zoom, point.y);
    this.canvas.classList.toggle("zoomed", zoom > 1);
    this.invalidate();
  }

  centre({ x, y }) {
    this.pan(this.width / 2 - x, this.height / 2 - y);
  }

  pan(right, down) {
    this.x.pin(this.x.fromScreen(0), right);
    this.y.pin(this.y.fromScreen(0), down);
    this.invalidate();
  }

  /** Turn the page when a cursor moves off it, but let the reader pan away from a still one. */
  follow(share) {
    const cursor = this.x.toScreen(share);
    const isOff = cursor < this.x.start - 1 || cursor > this.x.end + 1;
    if (isOff && share !== this.#followed) {
      this.x.pin(share, this.x.start + this.x.length * (share > this.#followed ? 0.1 : 0.9));
      this.revision++;
    }
    this.#followed = share;
  }

  invalidate() {
    this.revision++;
    this.#paintDue = true;
    requestAnimationFrame(() => this.#paintDue && this.#paintNow());
  }

  isVisible({ x, y }, margin = 0) {
    return x > -margin && y > -margin && x < this.width + margin && y < this.height + margin;
  }

  #paintNow() {
    this.#paintDue = false;
    if (!this.width || !this.height) return;
    this.context.clearRect(0, 0, this.width, this.height);
    this.paint();
  }

  #listenToPointer() {
    const { canvas } = this;
    const pointOf = (event) => ({ x: event.offsetX, y: event.offsetY });
    let [press, wasDrag] = [null, false];
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      press = { last: pointOf(event), dragged: false };
    });
    canvas.addEventListener("pointermove", (event) => {
      const point = pointOf(event);
      if (!press) {
        canvas.title = this.tooltip(this.pick(point));
      } else if (press.dragged || distance(press.last, point) > LONGEST_CLICK_PIXELS) {
        this.pan(point.x - press.last.x, point.y - press.last.y);
        press = { last: point, dragged: true };
      }
    });
    canvas.addEventListener("pointerup", () => ([press, wasDrag] = [null, press?.dragged]));
    canvas.addEventListener("click", (event) => wasDrag || this.click(pointOf(event), event));
    canvas.addEventListener("pointercancel", () => (press = null));
    canvas.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        const pixels = event.deltaY * (event.deltaMode ? PIXELS_PER_WHEEL_LINE : 1);
        this.zoomBy(Math.exp(-pixels * ZOOM_PER_WHEEL_PIXEL), pointOf(event));
      },
      { passive: false },
    );
  }

  click(point) {
    const selection = this.pick(point);
    if (selection) this.player.select(selection);
    else this.clickBackground(point);
  }

  tooltip({ node, message } = {}) {
    if (message) return this.run.describe(message);
    return node === undefined ? "" : `node ${this.run.wholeNames[node]}`;
  }
}
