// The panel of the value and the counts so far.

import { byId, element, formatNumber, setText } from "./dom.js";
import { hasValue } from "./run.js";

const LABELS = {
  counts: { total: "messages", steps: "steps", bits: "bits", inFlight: "in flight", lost: "lost" },
  "packet-counts": {
    packets: "packets",
    packetBits: "their bits",
    resent: "resent",
    acks: "acks",
    dropped: "dropped",
    duplicated: "doubled",
  },
};
const ALWAYS_SHOWN = ["total", "steps", "bits", "inFlight", "packets", "packetBits"];
const STEP = "A step is one merge of the summaries of some subtrees.";

/** Until all is quiet there is no result, so the page gives the largest value at any node. */
function showValue(run, frame) {
  const { value, verdict } = run.frames[frame];
  const held = run.nodes.map((node) => run.standing(node, frame)).filter(hasValue);
  const largest = held.length ? Math.max(...held.map((standing) => standing.value)) : "?";
  const earlier = value === null ? "It may change." : `Last result: ${value}.`;
  const result = value === null ? "The run has no result." : "The nodes' answer, now that all is quiet.";
  setText("parameter", `${run.parameter}${verdict ? "" : ", so far"}`);
  const answer = value === 0 && !held.length ? "none" : (value ?? "?");
  setText("count-value", `${verdict ? answer : largest}`);
  setText("certainty", verdict ? result : `The largest value at a node. ${earlier}`);
  byId("count-value").classList.toggle("tentative", !verdict);
}

function counter(label, count, name) {
  const number = element("dd", name ? { id: `count-${name}` } : {}, formatNumber(count));
  const title = name === "steps" ? STEP : label;
  return element("div", {}, element("dt", { title }, label), number);
}

/** Only the counters for what occurs in the run, or may yet. */
export function showCounts(run, frame) {
  showValue(run, frame);
  const counts = run.counts(frame);
  const applies = (name) => name in counts && (ALWAYS_SHOWN.includes(name) || run.occurs(name));
  for (const [id, labels] of Object.entries(LABELS)) {
    const names = Object.keys(labels).filter(applies);
    byId(id).replaceChildren(...names.map((name) => counter(labels[name], counts[name], name)));
  }
  const ofKind = ({ name, index }) => counter(name, counts.byKind[index] ?? 0);
  byId("kind-counts").replaceChildren(...run.kinds.map(ofKind));
}
