// The forest at the current frame: links, father arrows, nodes, and messages on their way.

import { bearing, clamp, distance, moved } from "./geometry.js";
import {
  colours,
  drawArrowhead,
  drawClosedLink,
  drawCross,
  drawDoubt,
  drawLabelBeyond,
  drawLines,
  drawNode,
  drawRing,
  drawTimer,
  drawTraveller,
  hairline,
  loadColour,
  lookOf,
  setFont,
  shortLabel,
} from "./glyphs.js";
import { existsAt, perishes } from "./run.js";
import { TreeView } from "./tree.js";

// Sizes of the layout's unit, in pixels.
const SMALLEST_UNIT_FOR_CONTENTS = 26;
const SMALLEST_UNIT_FOR_ARROWS = 8;

const FAR_UNITS = 20;
const LONGEST_CONTENT = 22;

function pairKey(u, v) {
  return u < v ? `${u} ${v}` : `${v} ${u}`;
}

export class ForestView extends TreeView {
  showsLoad = false;

  get #messageSize() {
    return this.radius * 0.34 + 2.3;
  }

  /** Where each message is, the newest first. */
  #traffic() {
    const behind = new Map();
    const messages = this.run.travellersAt(this.player.frame).reverse();
    return messages.map((message) => {
      const [from, to] = this.ends(message.sender, message.receiver);
      const length = distance(from, to);
      const clearance = Math.min(this.radius * 1.6, length / 2);
      const due = clearance + this.progress(message) * (length - 2 * clearance);
      // Keep ahead of the next message, and to the right of those that come the other way.
      const lane = `${message.sender} ${message.receiver}`;
      const travelled = clamp(due, behind.get(lane) ?? 0, length);
      behind.set(lane, travelled + 2.4 * this.#messageSize);
      const heading = bearing(from, to);
      const point = moved(
        moved(from, heading, travelled),
        heading + Math.PI / 2,
        this.radius * 0.6,
      );
      return { message, point, heading };
    });
  }

  /** From 0 to 1, but a message that will be lost gets only half way. */
  progress(message) {
    // A copy splits off from a packet that is already on its way.
    const start = message.isCopy ? this.run.frameOf(message.startEvent) : message.start;
    const duration = (message.end ?? this.run.lastFrame + 1) - start;
    const elapsed = duration > 0 ? (this.player.position - start) / duration : 1;
    return clamp(elapsed, 0, 1) * (perishes(message) ? 0.5 : 1);
  }

  targets() {
    const { run, player } = this;
    const isPresent = (node) => this.showsLoad || run.standing(node, player.frame).role !== "absent";
    const present = run.nodes.filter(isPresent);
    const size = this.#messageSize;
    return [
      ...present.map((node) => this.nodeTarget(node)),
      ...this.#traffic().map(({ message, point }) => ({ selection: { message }, at: point, size })),
    ];
  }

  paint() {
    const standings = this.run.nodes.map((node) => this.run.standing(node, this.player.frame));
    this.paintAttention();
    this.#paintChain();
    const conditions = this.run.conditionsAt(this.player.frame);
    if (this.showsLoad) {
      this.#paintLoad(standings, conditions);
    } else {
      this.#paintLinks(standings, conditions);
      this.#paintNodes(standings);
    }
    for (const condition of conditions) this.#paintEnd(condition);
    for (const traveller of this.#traffic()) this.#paintMessage(traveller);
  }

  /** Every node, and every link that the run ever has. A node shows its load in place of a value. */
  #paintLoad(standings, conditions) {
    const { context, run, points, radius } = this;
    for (const { u, v, load } of run.linkLoads) {
      const share = load / run.mostLoad;
      const width = 1 + share * clamp(radius * 1.2, 3, 12);
      drawLines(context, [this.ends(u, v)], loadColour(share), { width });
    }
    for (const { kind, node, peer } of conditions) {
      if (kind === "closed") drawClosedLink(context, this.ends(node, peer), radius / 4 + 2);
    }
    const visible = run.nodes.filter((node) => this.isVisible(points[node], 2 * radius));
    for (const node of visible) {
      const value = run.nodeLoads[node];
      const colour = loadColour(value / run.mostLoad);
      const role = standings[node].role === "crashed" ? "crashed" : "child";
      drawNode(context, points[node], radius, { role, value }, colour);
    }
    this.paintNames(visible);
  }

  #paintChain() {
    const { context, run, player } = this;
    const causes = run.chain(player.selection.message);
    const chain = causes.map(({ sender, receiver }) => this.ends(sender, receiver));
    context.globalAlpha = 0.3;
    drawLines(context, chain, colours.accent, { width: this.radius * 0.6 + 4 });
    context.globalAlpha = 1;
  }

  #paintLinks(standings, conditions) {
    const { context, run } = this;
    const { frame } = this.player;
    const [plain, fathered, deleted, arrows] = [[], [], [], []];
    const pairsOf = (kind) => {
      const own = conditions.filter((condition) => condition.kind.startsWith(kind));
      return new Map(own.map(({ node, peer }) => [pairKey(node, peer), { u: node, v: peer }]));
    };
    // A link that has been deleted lingers while an end has still to hear of that.
    const [closed, lingering] = [pairsOf("closed"), pairsOf("unheard")];
    const links = run.links.filter((link) => existsAt(link, frame));
    for (const { u, v } of lingering.size ? links : []) lingering.delete(pairKey(u, v));
    for (const { u, v, end } of run.links) if (end === frame) deleted.push(this.ends(u, v));
    for (const link of [...links, ...lingering.values()]) {
      const { u, v } = link;
      const ends = this.ends(u, v);
      const [up, down] = [standings[u]?.father === v, standings[v]?.father === u];
      // A late link can cross a large drawing, and would drown the rest if it were as dark.
      const isFar = distance(...ends) > FAR_UNITS * this.unit && link.start > 0;
      if (link.start === undefined) deleted.push(ends);
      else if (closed.has(pairKey(u, v))) drawClosedLink(context, ends, this.radius / 4 + 2);
      else ((up || down) && !isFar ? fathered : plain).push(ends);
      if (up) arrows.push(ends);
      if (down) arrows.push([ends[1], ends[0]]);
    }
    const detailed = this.unit >= SMALLEST_UNIT_FOR_ARROWS;
    const width = detailed ? clamp(this.radius / 7, 1, 2.4) : hairline();
    drawLines(context, plain, colours.link, { width: width * 0.75 });
    drawLines(context, fathered, colours.muted, { width });
    drawLines(context, deleted, colours.muted, { dash: [3, 4] });
    for (const [from, to] of deleted) {
      const middle = { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 };
      drawCross(context, middle, this.radius / 4 + 2, colours.ink);
    }
    for (const [from, to] of detailed ? arrows : []) {
      const tip = moved(to, bearing(to, from), this.radius * 1.25 + 1);
      if (this.isVisible(tip))
        drawArrowhead(context, from, tip, this.radius * 0.55 + 3, colours.muted);
    }
  }

  /** Where an end of a link has its mark: on the left, away from what it sends. */
  markOf({ kind, node, peer }) {
    const place = kind === "timer" ? 1 : 0;
    if (place ? this.unit < SMALLEST_UNIT_FOR_CONTENTS : !kind.startsWith("unheard")) return null;
    const [from, to] = this.ends(node, peer);
    const [heading, size] = [bearing(from, to), this.#messageSize];
    const along = Math.min(this.radius * 1.1 + size * (1 + 1.7 * place), distance(from, to) * 0.45);
    const at = moved(moved(from, heading, along), heading - Math.PI / 2, size * 1.1);
    return { at, size: size * 0.85 };
  }

  #paintEnd(condition) {
    const mark = this.markOf(condition);
    if (mark && condition.kind === "timer") drawTimer(this.context, mark.at, mark.size * 0.8);
    else if (mark) drawDoubt(this.context, mark.at, mark.size);
  }

  #paintNodes(standings) {
    const { context, run, points, radius } = this;
    const visible = run.nodes.filter(
      (node) => standings[node].role !== "absent" && this.isVisible(points[node], 2 * radius),
    );
    const isRoot = (node) => standings[node].role === "root";
    // Roots come last, so that a crowd does not hide them.
    for (const node of [...visible.filter((node) => !isRoot(node)), ...visible.filter(isRoot)]) {
      drawNode(context, points[node], radius, standings[node]);
    }
    this.paintNames(visible);
  }

  #paintMessage({ message, point, heading }) {
    const { context, player } = this;
    const size = this.#messageSize;
    if (!this.isVisible(point, 2 * size)) return;
    const { mark, content } = this.run.meaning(message);
    const chosen = player.selection.message;
    const selected = chosen && this.run.carriers(chosen).includes(message);
    const ended = message.end === player.frame;
    context.globalAlpha = ended ? 0.55 : 1;
    drawTraveller(context, point, size, mark, heading, message);
    if (content && mark !== "ack" && this.unit >= SMALLEST_UNIT_FOR_CONTENTS) {
      const aside = heading + Math.PI / 2;
      setFont(context, this.fontSize, 700);
      const edge = moved(point, aside, size * 1.5 + (selected ? 7 : 1));
      const words = shortLabel(content, LONGEST_CONTENT);
      drawLabelBeyond(context, words, edge, aside, this.fontSize, lookOf(mark).colour);
    }
    context.globalAlpha = 1;
    if (ended && perishes(message)) drawCross(context, point, size, colours.ink);
    if (selected) drawRing(context, point, size * 1.6 + 3, colours.accent, 2.5);
  }
}
