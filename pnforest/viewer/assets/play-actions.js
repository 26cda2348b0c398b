// The buttons and keys that steer. A button that cannot apply is hidden, and its key says why.

import { byId, element, setText } from "./dom.js";
import { connectNameBox, lookUp } from "./find.js";

const NODE_KEYS = { w: "wake", r: "reroot", c: "crash", s: "restart", p: "partition", l: "leave" };
const LINK_KEYS = { j: "add", x: "delete" };

/** Gives the keys, for `connectKeys`. */
export function connectActions(pilot) {
  const name = () => pilot.run.names[pilot.selection.node];
  const actions = {
    next: () => pilot.take({ kind: "op" }),
    heal: () => pilot.apply("heal", true),
    wake: () => pilot.take({ kind: "wake", node: pilot.selection.node }),
    partition: () => pilot.apply("partition", [name()]),
    settle: () => pilot.settle(),
    tidy: () => pilot.act({ do: "tidy" }),
    download: () => download(pilot),
  };
  for (const kind of ["reroot", "crash", "restart", "leave"]) {
    actions[kind] = () => pilot.apply(kind, name());
  }
  for (const fate of ["deliver", "drop", "double"]) {
    actions[fate] = () => pilot.befall(fate, pilot.selection.message);
  }
  for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
  for (const kind of Object.values(LINK_KEYS)) {
    connectNameBox(byId(kind), (typed) => {
      const { node, problem } = lookUp(pilot.run, typed);
      if (problem) pilot.say(problem);
      else pilot.apply(kind, [name(), pilot.run.names[node]]);
      return !problem;
    });
  }
  // The first click of a double click can bring another button under the pointer.
  const ignoreRepeat = (event) => event.detail > 1 && event.stopPropagation();
  for (const id of ["actions", "moves"]) byId(id).addEventListener("click", ignoreRepeat, true);
  pilot.addEventListener("change", () => showActions(pilot));

  const onNode = (action) => () =>
    pilot.selection.node === undefined ? pilot.say("First select a node: press /.") : action();
  const keys = { n: actions.next, h: actions.heal };
  for (const [key, id] of Object.entries(NODE_KEYS)) keys[key] = onNode(actions[id]);
  for (const [key, id] of Object.entries(LINK_KEYS)) keys[key] = onNode(() => byId(id).focus());
  return { ...keys, End: actions.settle };
}

async function download(pilot) {
  const trace = await pilot.fetch("run.jsonl");
  if (trace) element("a", { href: URL.createObjectURL(trace), download: "run.jsonl" }).click();
}

function showActions({ run, frame, selection: { node, message }, reply }) {
  const isTraveller = run.travellers.includes(message);
  byId("for-node").hidden = node === undefined;
  byId("for-traveller").hidden = !isTraveller;
  byId("for-nothing").hidden = node !== undefined || isTraveller;
  byId("subject").hidden = !byId("for-nothing").hidden;
  byId("next").hidden = !run.nextOperation;
  byId("heal").hidden = !run.isParted;
  byId("drop").hidden = !run.occurs("dropped");
  byId("double").hidden = !run.occurs("duplicated");
  setText("next", `Next: ${run.nextOperation}`);
  setText("reply", reply);
  if (isTraveller) setText("subject", run.describe(message));
  if (node === undefined) return;
  setText("subject", `Node ${run.shortNames[node]}`);
  const { role } = run.standing(node, frame);
  byId("wake").hidden = role !== "asleep";
  byId("restart").hidden = role !== "crashed";
  byId("crash").hidden = role === "crashed";
  byId("reroot").hidden = role === "crashed" || !run.occurs("reroot");
  const neighbours = run.links.flatMap(({ u, v }) => (u === node ? [v] : v === node ? [u] : []));
  byId("neighbours").replaceChildren(
    ...neighbours.map((other) => element("option", { value: run.wholeNames[other] })),
  );
}
