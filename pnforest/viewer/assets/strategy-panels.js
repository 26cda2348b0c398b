// The side panels of a strategy: how the game stands, and the witness.

import { button, byId, element, factList, formatNumber } from "./dom.js";
import { BRANCH_LETTERS } from "./strategy-glyphs.js";
import { hasHappened } from "./strategy.js";

const MOST_MOVES_LISTED = 40;

export function showStanding(strategy, player) {
  const { frame, selection } = player;
  const { agents, bag } = strategy.frames[frame];
  const outOf = (part, whole) => [`${formatNumber(part)} of ${formatNumber(whole)}`];
  const done = (times) => outOf(times.filter((at) => hasHappened(at, frame)).length, times.length);
  const named = (nodes) => [nodes.map((node) => strategy.label(node)).join(", ") || "–"];
  const facts = { "agents in use": outOf(agents.length, strategy.mostAgents), on: named(agents) };
  if (strategy.countsNodes) facts[`nodes ${strategy.nodeGoal}`] = done(strategy.finishedAt);
  if (strategy.countsEdges) facts["edges clear"] = done(strategy.links.map((l) => l.clearedAt));
  if (strategy.bags.length) {
    facts.bag = bag === null ? ["–"] : outOf(bag + 1, strategy.bags.length);
    facts["its nodes"] = named(strategy.bagAt(frame));
  }
  const panel = byId("details");
  const hadFocus = panel.contains(document.activeElement);
  panel.replaceChildren(factList(facts));
  if (selection.node !== undefined) panel.append(...nodeHistory(strategy, player, selection.node));
  if (hadFocus) panel.focus({ preventScroll: true });
}

function nodeHistory({ frames, wholeNames }, player, node) {
  const moves = frames.filter(({ nodes }) => nodes.includes(node));
  const more = moves.splice(MOST_MOVES_LISTED).length;
  const item = ({ event, headline }) => {
    const link = button(`Move ${formatNumber(event)}`, () => player.seek(event));
    return element("li", {}, link, `: ${headline}`);
  };
  return [
    element("h3", {}, `Node ${wholeNames[node]}`),
    element("ul", { ariaLabel: "Its moves" }, ...moves.map(item)),
    more ? `(${formatNumber(more)} more)` : "",
  ];
}

/** Each branch has a witness of its own, which the reader can go into. */
export function connectWitness(strategy, forest) {
  const trail = [strategy.witness];
  const mark = () => forest.mark(byId("marked").checked ? trail.at(-1) : null);
  const show = () => {
    const { reason, branches } = trail.at(-1);
    byId("reason").textContent = reason;
    byId("branches").replaceChildren(...branches.map(item));
    byId("outer").hidden = trail.length === 1;
    mark();
  };
  const go = (change) => () => {
    change();
    show();
    byId("reason").focus();
  };
  const item = (branch, index) => {
    const letter = BRANCH_LETTERS[index];
    const enter = go(() => trail.push(branch));
    const swatch = element("b", { className: `branch${letter}` }, letter);
    return element("li", {}, swatch, button(`Why ${letter} needs ${branch.agents}`, enter));
  };
  byId("outer").onclick = go(() => trail.pop());
  byId("marked").onchange = mark;
  show();
}
