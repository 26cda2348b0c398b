// The legend of a run, drawn with the same glyphs as the forest and the diagram.

import { byId, element, formatNumber } from "./dom.js";
import {
  colours,
  drawArrowhead,
  drawClosedLink,
  drawCross,
  drawDisc,
  drawDoubt,
  drawLines,
  drawMessage,
  drawNode,
  drawNotice,
  drawTimer,
  drawTraveller,
  lookOf,
  valueColour,
} from "./glyphs.js";
import { samplePoint } from "./legend.js";

const LOAD =
  "The messages of the whole run: sent and received by a node, or sent over a link. " +
  "Every link that ever exists is drawn.";
const MOST_CHIPS = 12;
const SAMPLE_LINE = [samplePoint(21), samplePoint(43)];

function nodeSample(role, value = 2) {
  return (context) => drawNode(context, samplePoint(22), 7, { role, value });
}

function messageSample(mark) {
  return (context) => {
    drawMessage(context, samplePoint(9), 5, mark, 0);
    drawLines(context, [SAMPLE_LINE], lookOf(mark).colour, lookOf(mark));
  };
}

function operationSample(context) {
  drawArrowhead(context, { x: 22, y: 0 }, { x: 22, y: 9 }, 7, colours.ink);
  drawDisc(context, { x: 22, y: 15 }, 2.5, colours.ink);
}

function fatherSample(context) {
  drawLines(context, [[samplePoint(4), samplePoint(36)]], colours.muted, { width: 2 });
  drawArrowhead(context, samplePoint(4), samplePoint(42), 10, colours.muted);
}

function packetSample(packet) {
  return (context) => drawTraveller(context, samplePoint(22), 5, 0, 0, packet);
}

function crashedSample(context) {
  drawNode(context, samplePoint(9), 8, { role: "crashed" });
  drawLines(context, [SAMPLE_LINE], colours.link, { width: 6 });
}

function closedSample(context) {
  drawClosedLink(context, [samplePoint(2), samplePoint(42)], 5);
}

function unheardSample(context) {
  drawDoubt(context, samplePoint(9), 7);
  drawLines(context, [[samplePoint(21), samplePoint(38)]], colours.doubt, { width: 6 });
  drawNotice(context, samplePoint(38), 4.5, colours.ink);
}

function timerSample(context) {
  drawTimer(context, samplePoint(22), 6);
}

function droppedSample(context) {
  drawLines(context, [[samplePoint(4), samplePoint(32)]], colours.muted);
  drawCross(context, samplePoint(32), 4.5, colours.ink);
}

// The last part of an entry names the count or the condition that it depends on.
const BUILT_IN_NODES = [
  [nodeSample("root"), "root", "shows its tree's value"],
  [nodeSample("child"), "child", "shows its subtree's value"],
  [nodeSample("waiting"), "waiting", "for its neighbours' reports"],
  [nodeSample("electing"), "electing", "tosses coins for the root", "electing"],
  [fatherSample, "father", "the way to the root"],
];
const ACTOR_NODES = [
  [nodeSample("awake"), "has a value", "claims it for its tree"],
  [nodeSample("awake", null), "has no value", "but is awake"],
];
const ASLEEP = [nodeSample("asleep"), "asleep", "has not started"];
const STATES = [
  [crashedSample, "crashed", "down, and knows nothing", "down"],
  [closedSample, "closed", "an edge that carries nothing", "closed"],
  [unheardSample, "not yet heard", "of a change to its link", "unheard"],
  [operationSample, "operation", "a change from outside", "operation"],
];
const BUILT_IN_KINDS = {
  report: "a summary of a subtree",
  request: "asks for the root",
  handover: "the root, with a summary",
  coin: "a random bit",
};
const FATES = [
  [messageSample("ack"), "ack", "acknowledges what has come", "acks"],
  [timerSample, "timer", "runs until the ack is back", "timer"],
  [droppedSample, "lost or dropped", "never arrives", "perished"],
  [packetSample({ role: "resend" }), "resent", "as its timer ended", "resent"],
  [packetSample({ isCopy: true }), "doubled", "the network's own copy", "duplicated"],
];

export function showsLoad() {
  return byId("colouring").value === "load";
}

/** Only the entries for what occurs in the run, or may yet. */
export function runLegend(run) {
  const gloss = (name) => (run.keepsHds && BUILT_IN_KINDS[name]) || "";
  const kinds = run.kinds.map(({ name, mark }) => [messageSample(mark), name, gloss(name)]);
  const also = {
    electing: run.kinds.some(({ name }) => name === "coin"),
    operation: run.landmarks.length > 0 || run.possible.length > 0,
    perished: run.occurs("lost") || run.occurs("dropped"),
  };
  const roles = [...(run.keepsHds ? BUILT_IN_NODES : ACTOR_NODES), ASLEEP];
  const entries = [...(showsLoad() ? [] : roles), ...STATES, ...kinds, ...FATES];
  return entries.filter(([, , , needed]) => !needed || (also[needed] ?? run.occurs(needed)));
}

/** What the nodes' colours mean: each value that occurs, or the range of the load. */
export function showScale({ values, nodeLoads, mostLoad }) {
  const chip = (value) => {
    const made = element("span", { className: "chip" }, value);
    made.style.borderColor = valueColour(value);
    return made;
  };
  const ramp = [" 0 ", element("span", { className: "ramp" }), ` ${formatNumber(mostLoad)}`];
  const chips = values.slice(0, MOST_CHIPS).map(chip);
  const byValue = [nodeLoads.length || !chips.length ? "" : "A node's value:", ...chips];
  const byLoad = [...ramp, element("span", { className: "hint" }, LOAD)];
  byId("scale").hidden = false;
  byId("colouring").hidden = nodeLoads.length === 0;
  byId("chips").replaceChildren(...(showsLoad() ? byLoad : byValue));
}
