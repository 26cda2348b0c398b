// Puts the page of a strategy together.

import { byId, redraw } from "./dom.js";
import { Player } from "./player.js";
import { connectPlayback } from "./shell.js";
import { AgentChart } from "./strategy-chart.js";
import { StrategyView } from "./strategy-forest.js";
import { strategyLegend } from "./strategy-glyphs.js";
import { connectWitness, showStanding } from "./strategy-panels.js";
import { Strategy } from "./strategy.js";

function main() {
  const strategy = new Strategy(JSON.parse(byId("data").textContent));
  const player = new Player(strategy.lastFrame);
  const forest = new StrategyView(byId("forest"), strategy, player);
  const showDetails = () => showStanding(strategy, player);
  player.addEventListener("change", () => redraw(byId("details"), showDetails));
  connectWitness(strategy, forest);
  connectPlayback(strategy, player, {
    forest,
    diagram: new AgentChart(byId("diagram"), strategy, player),
    legend: () => strategyLegend(strategy),
  });
}

main();
