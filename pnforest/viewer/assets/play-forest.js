// The forest of a steered run, on which a click acts. The server says whether it can.

import { ForestView } from "./forest.js";
import { distanceToSegment, nearest } from "./geometry.js";
import { colours, drawLines } from "./glyphs.js";

const LINK_REACH = 5;
const REACH_BESIDE_A_LINK = 3;
const WAITING_SHARE = 0.35;

export class SteeredForest extends ForestView {
  /** The selection that a plain click on a node made. A click on a second node joins the two. */
  #joining = null;
  #pointer = null;

  constructor(section, run, pilot) {
    super(section, run, pilot);
    const follow = (pointer) => {
      this.#pointer = pointer;
      if (this.#firstEnd !== undefined) this.invalidate();
    };
    this.canvas.addEventListener("pointermove", ({ offsetX: x, offsetY: y }) => follow({ x, y }));
    this.canvas.addEventListener("pointerleave", () => follow(null));
    pilot.addEventListener("answer", () => (this.#joining = null));
  }

  get #firstEnd() {
    return this.#joining === this.player.selection ? this.#joining.node : undefined;
  }

  /** No one knows when it will arrive, so it waits where it is easy to click. */
  progress(message) {
    return message.end === null ? WAITING_SHARE : super.progress(message);
  }

  targets() {
    const marks = this.run.conditionsAt(this.player.frame).flatMap((condition) => {
      const mark = this.markOf(condition);
      const kind = condition.kind === "timer" ? "timeout" : "notice";
      return mark ? [{ ...mark, selection: { choice: { ...condition, kind } } }] : [];
    });
    const current = super.targets().filter(({ selection }) => !selection.message?.fate);
    return [...current, ...marks];
  }

  /** A link is thin, so a click right on it counts before one that only comes near a node. */
  pick(point) {
    const gap = ({ u, v }) => distanceToSegment(point, ...this.ends(u, v));
    const link = nearest(this.run.links, gap, LINK_REACH);
    return link ? (super.pick(point, REACH_BESIDE_A_LINK) ?? { link }) : super.pick(point);
  }

  tooltip(picked = {}) {
    const { wholeNames: names, choices } = this.run;
    const { node, message, link, choice } = picked;
    if (link) return `cut ${names[link.u]}–${names[link.v]}`;
    if (message) return `deliver ${super.tooltip(picked)}`;
    if (choice) {
      const isSame = (other) => ["kind", "node", "peer"].every((key) => other[key] === choice[key]);
      return choices.find(isSame)?.sentence ?? "";
    }
    const joins = node !== undefined && this.#firstEnd !== undefined && node !== this.#firstEnd;
    return joins ? `join ${names[this.#firstEnd]} and ${names[node]}` : super.tooltip(picked);
  }

  click(point, { shiftKey, detail: clicks }) {
    // The second click of a double click would cut the link under a message that has just gone.
    if (clicks > 1) return;
    const { player: pilot, run } = this;
    const { node, message, link, choice } = this.pick(point) ?? {};
    this.canvas.title = "";
    if (shiftKey) pilot.select(message ? { message } : { node });
    else if (message) pilot.befall("deliver", message);
    else if (choice) pilot.take(choice);
    else if (link) pilot.apply("delete", [run.names[link.u], run.names[link.v]]);
    else if (node === undefined || node === this.#firstEnd) pilot.select({});
    else if (this.#firstEnd === undefined) pilot.select((this.#joining = { node }));
    else this.#join(this.#firstEnd, node);
  }

  /** If they cannot be joined, the reader may only have wanted the second node. */
  async #join(first, second) {
    const { player: pilot, run } = this;
    pilot.select({});
    if (!(await pilot.apply("add", [run.names[first], run.names[second]]))) {
      pilot.selection = { node: second };
      pilot.changed();
    }
  }

  paintAttention() {
    if (this.#firstEnd !== undefined && this.#pointer) {
      const band = [this.points[this.#firstEnd], this.#pointer];
      drawLines(this.context, [band], colours.accent, { width: 1.5, dash: [4, 4] });
    }
    super.paintAttention();
  }
}
