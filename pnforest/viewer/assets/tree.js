// A forest on a canvas: where its nodes are, their names, and the selection. The pages add to it.

import { bearing, clamp, closePoints, distance, freestAngle, moved, nearest } from "./geometry.js";
import { colours, drawDisc, drawLabel, drawRing, setFont } from "./glyphs.js";
import { Viewport } from "./viewport.js";

// The layout keeps nodes at least one unit apart. These are sizes of that unit, in pixels.
const LARGEST_UNIT = 110;
const UNIT_FOR_FINDING = 32;
const SMALLEST_UNIT_FOR_NAMES = 20;

const MARGIN_UNITS = { x: 1.3, y: 1 };
const CROWDING_UNITS = 2.1;
const MOST_STRETCH = 2.1;
const PICKING_REACH = 8;
// The sides on which a name is tried, in eighths of a turn from the freest.
const NAME_TURNS = [0, 1, -1, 2, -2, 3, -3, 4];
const NAME_GAP = 6;

function overlap(a, b) {
  const isNear = (key, size) => 2 * Math.abs(a[key] - b[key]) < a[size] + b[size];
  return isNear("y", "height") && isNear("x", "width");
}

/** A subclass gives `paint()`, and `targets()`: each `{selection, at, size}` that can be picked. */
export class TreeView extends Viewport {
  /** Each node's place, and the directions of its name and of its links off the page. */
  #places = [];
  #unitAtFit = 1;
  #screen = { revision: -1, points: [] };
  #names = { revision: -1, boxes: [] };
  #revealed;

  constructor(section, run, player) {
    super(section, run, player);
    player.addEventListener("change", () => this.#revealSelection());
    player.addEventListener("find", () => this.#closeIn());
  }

  fit() {
    const turned = this.height > this.width;
    const points = this.run.points.map(({ x, y }) => (turned ? { x: y, y: x } : { x, y }));
    const extent = (key) => Math.max(0, ...points.map((point) => point[key]));
    const size = { x: extent("x"), y: extent("y") };
    const room = { x: this.width, y: this.height };
    const roomiest = (key) => room[key] / (size[key] * 1.03 + 2 * MARGIN_UNITS[key]);
    this.#unitAtFit = Math.min(roomiest("x"), roomiest("y"), LARGEST_UNIT);
    for (const key of ["x", "y"]) {
      const unit = Math.min(roomiest(key), this.#unitAtFit * MOST_STRETCH);
      for (const point of points) point[key] = room[key] / 2 + (point[key] - size[key] / 2) * unit;
      const maxZoom = (2 * LARGEST_UNIT) / this.#unitAtFit;
      Object.assign(this[key], { length: room[key], maxZoom, slack: 0.5 });
    }
    this.#places = this.#directions(points).map((directions, node) => ({
      x: points[node].x / this.width,
      y: points[node].y / this.height,
      ...directions,
    }));
  }

  #directions(points) {
    const taken = points.map(() => []);
    const atBorder = new Set();
    for (const { u, v } of this.run.links) {
      if (points[u] && points[v]) {
        taken[u].push(bearing(points[u], points[v]));
        taken[v].push(bearing(points[v], points[u]));
      } else {
        atBorder.add(Math.min(u, v));
      }
    }
    const crowds = closePoints(points, CROWDING_UNITS * this.#unitAtFit);
    return taken.map((angles, node) => {
      const outwards = freestAngle(angles);
      const crowded = crowds[node].map((other) => bearing(points[node], other));
      if (atBorder.has(node)) crowded.push(outwards);
      return { outwards, toName: freestAngle([...angles, ...crowded]) };
    });
  }

  get unit() {
    return this.#unitAtFit * this.x.zoom;
  }

  get radius() {
    return clamp(this.unit * 0.34, 1, 24);
  }

  get fontSize() {
    return clamp(this.unit * 0.31, 11, 17);
  }

  get points() {
    if (this.#screen.revision !== this.revision) {
      const toScreen = ({ x, y }) => ({ x: this.x.toScreen(x), y: this.y.toScreen(y) });
      this.#screen = { revision: this.revision, points: this.#places.map(toScreen) };
    }
    return this.#screen.points;
  }

  /** The two ends of a link. One that the page does not show is a stub beside the other. */
  ends(u, v) {
    const points = this.points;
    const stub = (node) => moved(points[node], this.#places[node].outwards, this.unit * 0.9);
    return [points[u] ?? stub(v), points[v] ?? stub(u)];
  }

  focus() {
    return this.points[this.player.selection.node] ?? { x: this.width / 2, y: this.height / 2 };
  }

  #revealSelection() {
    const { selection } = this.player;
    if (selection === this.#revealed) return;
    this.#revealed = selection;
    if (!this.isVisible(this.focus())) this.centre(this.focus());
  }

  /** Zoom until the selected node and its neighbours can be read. */
  #closeIn() {
    this.zoomBy(Math.max(1, UNIT_FOR_FINDING / this.unit), this.focus());
    this.centre(this.focus());
    this.canvas.scrollIntoView({ block: "nearest" });
  }

  nodeTarget(node) {
    return { selection: { node }, at: this.points[node], size: this.radius };
  }

  pick(point, reach = PICKING_REACH) {
    const gap = ({ at, size }) => distance(point, at) - size;
    return nearest(this.targets(), gap, reach)?.selection;
  }

  clickBackground() {
    this.player.select({});
  }

  /** A glow on the nodes of the current step, and a ring on the selected one. */
  paintAttention() {
    const { context, run, player } = this;
    const reach = this.radius * 1.4 + 7;
    for (const node of run.frames[player.frame].nodes) {
      drawDisc(context, this.points[node], reach, colours.glow);
    }
    const { node } = player.selection;
    if (node !== undefined) drawRing(context, this.points[node], reach, colours.accent, 2.5);
  }

  /** Where a node's name could go within the canvas, the best first: whole, and then short. */
  *#nameBoxes(node) {
    const { context, run, radius, fontSize: height } = this;
    const body = 1.7 * radius;
    for (const text of run.labels(node)) {
      const width = context.measureText(text).width + NAME_GAP;
      for (const turn of width < this.width ? NAME_TURNS : []) {
        const angle = this.#places[node].toName + (turn * Math.PI) / 4;
        const edge = moved(this.points[node], angle, radius * 1.25 + 2);
        const beyond = (start, share, size, room) =>
          clamp(start + (clamp(1.5 * share, -1, 1) * size) / 2, size / 2, room - size / 2);
        const x = beyond(edge.x, Math.cos(angle), width, this.width);
        const y = beyond(edge.y, Math.sin(angle), height, this.height);
        const box = { text, width, height, x, y };
        if (!overlap(box, { ...this.points[node], width: body, height: body })) yield box;
      }
    }
  }

  /** Each name's box, if it has one that covers no node and no other name. */
  get #placedNames() {
    if (this.#names.revision === this.revision) return this.#names.boxes;
    const { points, radius, fontSize } = this;
    const nodes = this.run.nodes.filter((node) => this.isVisible(points[node]));
    // A name that ran along a row of nodes could belong to any of them.
    const size = { width: 2 * radius, height: 2.5 * radius + NAME_GAP };
    const taken = nodes.map((node) => ({ node, ...points[node], ...size }));
    this.#names = { revision: this.revision, boxes: [] };
    for (const node of this.unit >= SMALLEST_UNIT_FOR_NAMES ? nodes : []) {
      const isNear = ({ y }) => Math.abs(y - points[node].y) < 3 * (radius + fontSize);
      const near = taken.filter((other) => other.node !== node && isNear(other));
      const box = [...this.#nameBoxes(node)].find((own) => !near.some((it) => overlap(own, it)));
      if (box) taken.push((this.#names.boxes[node] = box));
    }
    return this.#names.boxes;
  }

  /** The selected node and those of the current step come first, and are named even in a crowd. */
  paintNames(visible) {
    const { context, run, player, fontSize } = this;
    setFont(context, fontSize);
    const placed = this.#placedNames;
    const stepping = run.frames[player.frame].nodes.slice(0, 2);
    const mentioned = new Set([player.selection.node, ...stepping]);
    const first = [];
    const isFree = (box) => box && !first.some((other) => overlap(box, other));
    for (const node of mentioned) {
      const isShown = visible.includes(node) && this.isVisible(this.points[node]);
      const box = isShown && [placed[node], ...this.#nameBoxes(node)].find(isFree);
      if (box) first.push(box);
    }
    const rest = visible.filter((node) => !mentioned.has(node)).map((node) => placed[node]);
    for (const box of [...first, ...rest.filter(isFree)]) {
      drawLabel(context, box.text, box, colours.muted);
    }
  }
}
