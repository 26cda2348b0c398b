// The address keeps the step, the selection and the colouring: `#event=12&node=a`, `#move=3`.

import { byId } from "./dom.js";

// Browsers refuse a page that rewrites its address many times a second.
const MILLISECONDS_BETWEEN_WRITES = 350;

export function connectAddress(run, player) {
  let timer = null;
  readAddress(run, player);
  // A page shown inside a notebook has no address of its own.
  if (location.protocol === "about:") return;
  addEventListener("hashchange", () => readAddress(run, player));
  const writeSoon = () => {
    timer ??= setTimeout(() => {
      timer = null;
      writeAddress(run, player);
    }, MILLISECONDS_BETWEEN_WRITES);
  };
  for (const source of [player, byId("colouring")]) source.addEventListener("change", writeSoon);
}

function readAddress(run, player) {
  const fields = new URLSearchParams(location.hash.slice(1));
  const node = run.nodeNamed(fields.get("node"));
  const numberOf = (field) => Number.parseInt(fields.get(field), 10);
  const message = run.message?.(numberOf("message")) ?? run.packet?.(numberOf("packet"));
  byId("colouring").value = fields.get("colour") === "load" ? "load" : "value";
  byId("colouring").dispatchEvent(new Event("change"));
  player.seek(run.frameOf(Number(fields.get(run.stepName))));
  player.select(message ? { message } : { node });
}

function writeAddress(run, { frame, selection: { node, message } }) {
  const fields = new URLSearchParams({ [run.stepName]: run.frames[frame].event });
  if (node !== undefined) fields.set("node", run.names[node]);
  if (message) fields.set("packet" in message ? "packet" : "message", message.packet ?? message.id);
  if (byId("colouring").value === "load") fields.set("colour", "load");
  history.replaceState(null, "", `#${fields}`);
}
