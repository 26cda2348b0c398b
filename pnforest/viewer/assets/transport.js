// The playback buttons, the scrubber and the speed.

import { byId, element, formatNumber, setText } from "./dom.js";
import { SPEEDS } from "./player.js";

export function connectScrubber(run, player) {
  const scrubber = byId("scrubber");
  scrubber.max = run.lastFrame;
  scrubber.addEventListener("input", () => player.seek(scrubber.valueAsNumber));
  player.addEventListener("change", () => {
    scrubber.value = player.frame;
    scrubber.ariaValueText = run.clock(player.frame);
  });
}

export function connectTransport(run, player) {
  const [play, speed] = ["play", "speed"].map(byId);
  for (const value of SPEEDS) {
    const label = `${formatNumber(value)} ${run.stepName}${value === 1 ? "" : "s"}/s`;
    speed.append(element("option", { value }, label));
  }

  play.addEventListener("click", () => player.toggle());
  byId("back").addEventListener("click", () => player.step(-1));
  byId("forward").addEventListener("click", () => player.step(1));
  speed.addEventListener("change", () => player.setSpeed(Number(speed.value)));

  player.addEventListener("change", () => {
    setText("play", player.playing ? "Pause" : "Play");
    // Setting it during playback would undo the reader's choice in an open menu.
    if (Number(speed.value) !== player.speed) speed.value = player.speed;
  });
}
