// The box that finds a node by its name.

import { byId, element, formatNumber } from "./dom.js";

const MOST_SUGGESTED = 3;

function folded(text) {
  return text.normalize().toLowerCase().replace(/[\s_]/g, "");
}

/** The `{node}` that some typed text stands for, or else the `{problem}` with it. */
export function lookUp(run, typed) {
  const wanted = folded(typed);
  const forms = (node) => [run.names[node], ...run.labels(node)];
  const tests = [
    (form) => form === typed,
    (form) => folded(form) === wanted,
    // A part of a number is another number.
    (form) => wanted && !/^#?\d+$/.test(form) && folded(form).includes(wanted),
  ];
  const matching = (test) => run.nodes.filter((node) => forms(node).some(test));
  const found = tests.map(matching).find(({ length }) => length);
  if (!found) return { problem: `No node on this page matches ${typed}.` };
  if (found.length === 1) return { node: found[0] };
  const some = found.slice(0, MOST_SUGGESTED).map((node) => run.label(node));
  const more = found.length > some.length ? ", …" : ".";
  return { problem: `${formatNumber(found.length)} nodes match: ${some.join(", ")}${more}` };
}

/** Enter gives the text in a box to `use`, which says whether it is done. Esc leaves the box. */
export function connectNameBox(box, use) {
  const leave = () => {
    box.value = "";
    box.setCustomValidity("");
    byId("details").focus({ preventScroll: true });
  };
  box.addEventListener("keydown", ({ key }) => {
    if (key === "Escape" || (key === "Enter" && box.value && use(box.value))) leave();
  });
  box.addEventListener("input", () => box.setCustomValidity(""));
  // A choice from the box's list needs no Enter. A box that has only lost the focus does nothing.
  box.addEventListener("change", () => {
    if (box === document.activeElement && box.value && use(box.value)) leave();
  });
}

export function connectFind(run, player) {
  const find = byId("find");
  const option = (node) => element("option", { value: run.wholeNames[node] });
  byId("names").append(...run.nodes.map(option));
  connectNameBox(find, (typed) => {
    const { node, problem } = lookUp(run, typed);
    if (!problem) player.find(node);
    find.setCustomValidity(problem ?? "");
    return find.reportValidity();
  });
}
