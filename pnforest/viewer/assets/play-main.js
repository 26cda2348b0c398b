// Puts the page of a steered run together.

import { showCounts } from "./counts.js";
import { DiagramView } from "./diagram.js";
import { byId, redraw } from "./dom.js";
import { Inspector } from "./inspector.js";
import { showLegend } from "./legend.js";
import { Pilot } from "./pilot.js";
import { connectActions } from "./play-actions.js";
import { SteeredForest } from "./play-forest.js";
import { connectMoves, showMoves, showTruth } from "./play-panels.js";
import { SteeredRun } from "./play-run.js";
import { runLegend, showScale } from "./run-legend.js";
import { connectShell } from "./shell.js";

/** A letter works with Shift or Caps Lock too. */
function inBothCases(keys) {
  const capitals = Object.entries(keys).map(([key, action]) => [key.toUpperCase(), action]);
  return { ...Object.fromEntries(capitals), ...keys };
}

function main() {
  const run = new SteeredRun(JSON.parse(byId("data").textContent));
  const pilot = new Pilot(run);
  const forest = new SteeredForest(byId("forest"), run, pilot);
  const diagram = new DiagramView(byId("diagram"), run, pilot);
  const inspector = new Inspector(run, pilot);
  pilot.addEventListener("answer", () => {
    const [before, now] = [forest.run, pilot.run].map(runLegend);
    if (`${before.map(([, term]) => term)}` !== `${now.map(([, term]) => term)}`) showLegend(now);
    forest.show(pilot.run);
    diagram.show(pilot.run);
    inspector.follow(pilot.run);
  });
  pilot.addEventListener("change", () => {
    showCounts(pilot.run, pilot.frame);
    showScale(pilot.run);
    showTruth(pilot);
    redraw(byId("moves"), () => showMoves(pilot));
  });
  const keys = inBothCases({ ...connectActions(pilot), ...connectMoves() });
  connectShell(run, pilot, { forest, diagram, legend: () => runLegend(pilot.run), keys });
  pilot.changed();
}

main();
