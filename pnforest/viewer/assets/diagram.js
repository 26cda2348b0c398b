// The space-time diagram: a line for each node, an arrow for each message, and the operations.
//
// The whole run is drawn once into a backdrop. Each frame then only adds the cursor, a veil over
// the future, and the selection.

import { clamp, distanceToSegment, nearest } from "./geometry.js";
import {
  colours,
  drawArrowhead,
  drawCross,
  drawDisc,
  drawLabel,
  drawLines,
  drawNotice,
  drawTimer,
  hairline,
  lookOf,
  setFont,
  shortLabel,
} from "./glyphs.js";
import { arrives, perishes } from "./run.js";
import { Timescale, drawRuler } from "./timescale.js";
import { Viewport, sharpContext } from "./viewport.js";

const INSET = { top: 23, right: 18, bottom: 19 };
const LABEL_SIZE = 11;
const TALLEST_ZOOMED_ROW = 20;
const SHORTEST_LABELLED_ROW = 8;
const SHORTEST_RULED_ROW = 4;
const MOST_DETAILED_ARROWS = 1500;
const ARROW_REACH = 4;

export class DiagramView extends Viewport {
  #axis;
  #scale;
  #rows;
  #rowOf;
  #rowNames;
  #travellers;
  #backdrop = document.createElement("canvas");
  #backdropRevision = -1;

  constructor(section, run, player) {
    super(section, run, player);
    this.#axis = section.querySelector("select");
    this.#axis.value = run.axis;
    this.#axis.hidden = !run.hasClock;
    this.#axis.addEventListener("change", () => this.show(this.run));
    const rows = run.rows.length + (run.names.length > run.nodes.length);
    this.canvas.closest("main").style.setProperty("--rows", rows);
    player.addEventListener("find", () => {
      this.pan(0, this.height / 2 - this.#nodeY(player.selection.node));
    });
  }

  #chooseLanes(most) {
    const { run } = this;
    const { rows, first } = run.lanes(most);
    this.#scale = new Timescale(run, this.#axis.value, first);
    this.#rows = rows;
    this.#rowOf = new Map(rows.map((node, row) => [node, row]));
    this.#rowNames = rows.map((node) => run.shortNames[node]);
    if (run.names.length > run.nodes.length) this.#rowNames.push("(others)");
    const hasLanes = ({ sender, receiver }) => this.#hasLane(sender) && this.#hasLane(receiver);
    this.#travellers = run.travellers.filter(hasLanes);
  }

  #hasLane(node) {
    return this.#rowOf.has(node) || !this.run.shows(node);
  }

  fit() {
    const height = this.height - INSET.top - INSET.bottom;
    this.#chooseLanes(height / (LABEL_SIZE - 1));
    setFont(this.context, LABEL_SIZE);
    const widths = this.#rowNames.map((name) => this.context.measureText(name).width);
    const gutter = Math.max(16, ...widths) + 20;
    Object.assign(this.x, {
      start: gutter,
      length: this.width - gutter - INSET.right,
      maxZoom: Math.max(4, this.run.frames.length / 4),
    });
    Object.assign(this.y, {
      start: INSET.top,
      length: height,
      maxZoom: (TALLEST_ZOOMED_ROW * this.#rowNames.length) / height,
    });
  }

  get #rowHeight() {
    return this.y.scale / this.#rowNames.length;
  }

  get #cursor() {
    return this.x.toScreen(this.#scale.ofPosition(this.player.position));
  }

  #rowY(row) {
    return this.y.toScreen((row + 0.5) / this.#rowNames.length);
  }

  #nodeY(node) {
    return this.#rowY(this.#rowOf.get(node) ?? this.#rows.length);
  }

  #frameX(frame) {
    return this.x.toScreen(this.#scale.ofFrame(frame));
  }

  #across(y) {
    return [
      { x: this.x.start, y },
      { x: this.x.end, y },
    ];
  }

  #down(x) {
    return [
      { x, y: this.y.start },
      { x, y: this.y.end },
    ];
  }

  /** A lost message gets only half way. */
  #arrow(message) {
    const [start, end] = this.#scale.ofMessage(message);
    const [from, to] = [this.#nodeY(message.sender), this.#nodeY(message.receiver)];
    return [
      { x: this.x.toScreen(start), y: from },
      { x: this.x.toScreen(end), y: arrives(message) ? to : (from + to) / 2 },
    ];
  }

  focus() {
    const node = this.player.selection.node ?? this.run.frames[this.player.frame].nodes[0];
    const y = node === undefined ? this.height / 2 : this.#nodeY(node);
    return {
      x: clamp(this.#cursor, this.x.start, this.x.end),
      y: clamp(y, this.y.start, this.y.end),
    };
  }

  pick(point) {
    if (point.y < this.y.start || point.y > this.y.end) return undefined;
    if (point.x < this.x.start) {
      const node = this.#rows[Math.floor(this.y.fromScreen(point.y) * this.#rowNames.length)];
      return node === undefined ? undefined : { node };
    }
    const gap = (message) => distanceToSegment(point, ...this.#arrow(message));
    const message = nearest(this.#travellers, gap, ARROW_REACH);
    return message && { message };
  }

  clickBackground({ x }) {
    const gap = (frame) => Math.abs(this.#frameX(frame) - x);
    this.player.seek?.(nearest(this.run.frames.keys(), gap));
  }

  paint() {
    const { context } = this;
    this.follow(this.#scale.ofPosition(this.player.position));
    if (this.#backdropRevision !== this.revision) {
      this.#backdropRevision = this.revision;
      this.#paintBackdrop(sharpContext(this.#backdrop, this.width, this.height));
    }
    context.drawImage(this.#backdrop, 0, 0, this.width, this.height);
    this.#withinPlot(context, () => {
      this.#paintPresent();
      this.#paintSelection();
    });
  }

  #withinPlot(context, draw) {
    const overhang = 4;
    context.save();
    context.beginPath();
    context.rect(
      this.x.start - overhang,
      this.y.start,
      this.x.length + 2 * overhang,
      this.y.length,
    );
    context.clip();
    draw();
    context.restore();
  }

  #paintBackdrop(context) {
    setFont(context, LABEL_SIZE);
    this.#paintRows(context);
    drawRuler(context, this.#scale, this);
    this.#paintOperations(context);
    this.#withinPlot(context, () => {
      this.#paintConditions(context);
      this.#paintArrows(context);
      this.#paintAlarms(context);
    });
  }

  #paintRows(context) {
    const roomy = this.#rowHeight >= SHORTEST_LABELLED_ROW;
    const labelEvery = roomy ? 1 : Math.ceil((1.3 * LABEL_SIZE) / this.#rowHeight);
    setFont(context, roomy ? Math.min(this.#rowHeight + 1, LABEL_SIZE) : LABEL_SIZE);
    this.#rowNames.forEach((name, row) => {
      const y = this.#rowY(row);
      if (y < this.y.start || y > this.y.end) return;
      if (this.#rowHeight >= SHORTEST_RULED_ROW)
        drawLines(context, [this.#across(y)], colours.rule);
      if (row % labelEvery === 0) {
        Object.assign(context, { fillStyle: colours.muted, textAlign: "right" });
        context.fillText(name, this.x.start - 8, y);
      }
    });
    setFont(context, LABEL_SIZE);
  }

  #paintOperations(context) {
    const marks = this.run.landmarks
      .map((frame) => ({ x: this.#frameX(frame), ...this.run.frames[frame] }))
      .filter(({ x }) => x >= this.x.start && x <= this.x.end);
    const crowded = marks.length > this.x.length / 12;
    let labelledUpTo = 0;
    for (const { x, operation, nodes } of marks) {
      const label = shortLabel(operation, 36);
      const half = context.measureText(label).width / 2;
      const labelled = !crowded && x - half > labelledUpTo && x + half < this.width;
      drawArrowhead(
        context,
        { x, y: 0 },
        { x, y: this.y.start },
        7,
        labelled ? colours.ink : colours.link,
      );
      if (crowded) continue;
      drawLines(context, [this.#down(x)], colours.link, { dash: [2, 3] });
      for (const y of nodes.map((node) => this.#nodeY(node))) {
        if (y > this.y.start && y < this.y.end) drawDisc(context, { x, y }, 2.5, colours.ink);
      }
      if (labelled) {
        drawLabel(context, label, { x, y: LABEL_SIZE - 2 }, colours.ink);
        labelledUpTo = x + half + 8;
      }
    }
  }

  /** A band along a node's line, while it is down or has something to hear. */
  #paintConditions(context) {
    const band = ({ node, start, end }) =>
      [start, end ?? this.run.lastFrame].map((frame) => ({
        x: this.#frameX(frame),
        y: this.#nodeY(node),
      }));
    for (const [prefix, colour] of Object.entries({ unheard: colours.doubt, down: colours.link })) {
      const bands = this.run.conditions.filter(({ kind }) => kind.startsWith(prefix)).map(band);
      drawLines(context, bands, colour, { width: clamp(this.#rowHeight * 0.5, 1, 7) });
    }
  }

  /** The events that no arrow leads to: notices, and the ends of timers. */
  #paintAlarms(context) {
    if (this.#rowHeight < SHORTEST_RULED_ROW) return;
    const size = clamp(this.#rowHeight * 0.3, 2, 4.5);
    this.run.frames.forEach(({ kind, nodes: [node] }, frame) => {
      const draw = { notice: drawNotice, timeout: drawTimer }[kind];
      const at = draw && { x: this.#frameX(frame), y: this.#nodeY(node) };
      if (at && this.isVisible(at)) draw(context, at, size, colours.ink);
    });
  }

  #paintArrows(context) {
    const arrows = [];
    for (const message of this.#travellers) {
      const ends = this.#arrow(message);
      const [from, to] = ends;
      const beside = to.x < 0 || from.x > this.width;
      const aboveOrBelow = Math.max(from.y, to.y) < 0 || Math.min(from.y, to.y) > this.height;
      if (!beside && !aboveOrBelow)
        arrows.push({ ends, message, mark: this.run.meaning(message).mark });
    }
    const detailed = arrows.length <= MOST_DETAILED_ARROWS;
    for (const mark of new Set(arrows.map((arrow) => arrow.mark))) {
      const segments = arrows.filter((arrow) => arrow.mark === mark).map(({ ends }) => ends);
      const look = lookOf(mark);
      drawLines(context, segments, look.colour, detailed ? look : { width: hairline() });
    }
    const size = clamp(this.#rowHeight * 0.6, 5, 9);
    for (const {
      ends: [from, to],
      message,
      mark,
    } of detailed ? arrows : []) {
      const { colour, width } = lookOf(mark);
      const head = mark === "ack" ? size * 0.6 : size + width;
      if (perishes(message)) drawCross(context, to, size / 2, colours.ink);
      else if (message.fate) drawArrowhead(context, from, to, head, colour);
    }
  }

  #paintPresent() {
    const { context, player } = this;
    const x = this.#cursor;
    context.globalAlpha = 0.55;
    context.fillStyle = colours.paper;
    context.fillRect(Math.max(x, 0), 0, this.width, this.height);
    context.globalAlpha = 1;
    drawLines(context, [this.#down(x)], colours.accent, { width: 2 });
    for (const node of this.run.frames[player.frame].nodes) {
      drawDisc(context, { x: this.#frameX(player.frame), y: this.#nodeY(node) }, 4, colours.accent);
    }
  }

  #paintSelection() {
    const { context } = this;
    const { node, message } = this.player.selection;
    const arrows = (link) => this.run.carriers(link).map((carrier) => this.#arrow(carrier));
    const chain = this.run.chain(message).flatMap(arrows);
    context.globalAlpha = 0.3;
    drawLines(
      context,
      node === undefined ? chain : [this.#across(this.#nodeY(node))],
      colours.accent,
      {
        width: 7,
      },
    );
    context.globalAlpha = 1;
    drawLines(context, message ? arrows(message) : [], colours.accent, { width: 3 });
  }
}
