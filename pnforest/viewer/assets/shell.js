// What every page has around its two drawings: a theme, a heading, narration, controls and keys.

import { connectAddress } from "./address.js";
import { connectFind } from "./find.js";
import { readColours } from "./glyphs.js";
import { connectKeys, playbackKeys } from "./keys.js";
import { showLegend } from "./legend.js";
import { connectCues, showHeading, showStatus } from "./status.js";
import { connectScrubber, connectTransport } from "./transport.js";

export function connectShell(run, player, { forest, diagram, legend, keys }) {
  const applyTheme = () => {
    readColours();
    showLegend(legend());
    forest.invalidate();
    diagram.invalidate();
  };
  applyTheme();
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", applyTheme);

  showHeading(run);
  player.addEventListener("change", () => showStatus(forest.run, player));
  connectCues(player);
  connectFind(run, player);
  connectTransport(run, player);
  connectKeys(player, forest, diagram, keys);
}

/** The shell of a page that plays a recording. Call it last: it goes where the address points. */
export function connectPlayback(run, player, parts) {
  connectShell(run, player, { ...parts, keys: playbackKeys(run, player) });
  connectScrubber(run, player);
  connectAddress(run, player);
}
