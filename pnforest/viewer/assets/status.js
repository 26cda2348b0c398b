// The running text of every page: its heading, the narration and the clock.

import { byId, element, setText } from "./dom.js";

export function showHeading(run) {
  document.title = `${run.title} · pnforest`;
  byId("title").textContent = run.title;
  byId("settings").textContent = run.settings.join(" · ");
  byId("purpose").textContent = run.purpose ?? "";
  byId("description").textContent = run.description;
  byId("notices").append(...run.notices.map((notice) => element("p", { role: "note" }, notice)));
  // Room for the longest reading, so that the scrubber keeps its length.
  byId("clock").style.setProperty("--longest", `${0.88 * run.clock(run.lastFrame).length}ch`);
}

/** The buttons that lead to what is out of sight: the rest of the narration, and the details. */
export function connectCues(player) {
  const [box, more, details] = ["narration", "more", "details"].map(byId);
  const sizes = new ResizeObserver(() => {
    more.hidden = !box.classList.contains("whole") && box.scrollHeight <= box.clientHeight + 1;
  });
  for (const part of [box, box.firstElementChild]) sizes.observe(part);
  more.onclick = () => setText("more", box.classList.toggle("whole") ? "Less ▴" : "More ▾");

  const cue = byId("to-details");
  const markSeen = (entries) => cue.classList.toggle("seen", entries.at(-1).isIntersecting);
  new IntersectionObserver(markSeen, { rootMargin: "0px 0px -100px" }).observe(details);
  player.addEventListener("change", () => {
    cue.hidden = player.selection.node === undefined && !player.selection.message;
  });
  cue.onclick = () => details.parentElement.scrollIntoView({ block: "nearest" });
}

export function showStatus(run, { frame, playing }) {
  // A screen reader could not keep up with playback.
  byId("narration").ariaLive = playing ? "off" : "polite";
  for (const part of ["headline", "outcome", "verdict", "why"]) {
    setText(part, run.frames[frame][part] ?? "");
  }
  const [verdict, failed] = [byId("verdict"), Boolean(run.frames[frame].failed)];
  if (verdict.classList.contains("failure") !== failed) {
    byId(failed ? "headline" : "why").before(verdict);
    verdict.classList.toggle("failure", failed);
  }
  setText("clock", run.clock(frame));
}
