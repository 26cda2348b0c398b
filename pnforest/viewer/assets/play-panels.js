// The side panels of a steered run: the truth, and the moves that can come next.

import { button, byId, element, formatNumber, setText } from "./dom.js";
import { clamp } from "./geometry.js";

const MOST_LISTED = 40;
const MOST_TREES = 3;
const MISHAPS = ["drop", "double"];

function listItems(items, render) {
  const more = items.length - MOST_LISTED;
  const rest = element("li", { className: "hint" }, `(${formatNumber(more)} more)`);
  return [...items.slice(0, MOST_LISTED).map(render), ...(more > 0 ? [rest] : [])];
}

/** Trees whose nodes do not yet agree with the truth come first. */
export function showTruth({ run }) {
  const trees = run.trees.toSorted(
    (a, b) => a.agrees - b.agrees || b.size - a.size || a.first - b.first,
  );
  const cell = (words, className = "") => element("td", { className }, words);
  const row = ({ first, value, answer, agrees }) => {
    const said = agrees ? cell(`${answer} ✓`) : cell(answer || "none yet", "differs");
    return element("tr", {}, cell(`node ${run.wholeNames[first]}`), cell(value), said);
  };
  const more = trees.length - MOST_TREES;
  const rest = element("td", { className: "hint", colSpan: 3 }, `(${formatNumber(more)} more)`);
  setText("true-parameter", run.truth[0]);
  setText("true-value", run.truth[1]);
  byId("trees").replaceChildren(...trees.slice(0, MOST_TREES).map(row));
  if (more > 0) byId("trees").append(element("tr", {}, rest));
}

/** With a node selected, only its own moves are listed, so that each can be reached. */
export function showMoves(pilot) {
  const { run, selection } = pilot;
  const concerns = ({ kind, node, peer }) =>
    kind !== "op" && (node === selection.node || (kind !== "wake" && peer === selection.node));
  const isAll = selection.node === undefined;
  const choices = isAll ? run.choices : run.choices.filter(concerns);
  const item = (choice) => {
    const control = button(choice.sentence, () => pilot.take(choice, run.digest));
    control.classList.toggle("fault", MISHAPS.includes(choice.kind));
    return element("li", {}, control);
  };
  const list = byId("moves");
  const focused = list.contains(document.activeElement) ? focusedMove() : null;
  setText("moves-heading", `What can happen next${isAll ? "" : " at this node"}`);
  const nothing = run.failed ? "Nothing: the run has failed." : "Nothing just now.";
  list.replaceChildren(...listItems(choices, item));
  if (!choices.length) list.append(element("li", { className: "hint" }, nothing));
  if (focused !== null) focusMove(focused);
}

function focusedMove() {
  return [...byId("moves").querySelectorAll("button")].indexOf(document.activeElement);
}

function focusMove(index) {
  const buttons = byId("moves").querySelectorAll("button");
  (buttons[clamp(index, 0, buttons.length - 1)] ?? byId("moves")).focus();
}

/** Gives the key that leads to the list, for `connectKeys`. */
export function connectMoves() {
  byId("moves").addEventListener("keydown", (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!step || event.shiftKey) return;
    event.preventDefault();
    focusMove(focusedMove() + step);
  });
  return { m: () => focusMove(0) };
}
