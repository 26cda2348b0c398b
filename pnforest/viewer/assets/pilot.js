// In place of a Player: it sends each action to the server, and holds the run that comes back.

import { SteeredRun } from "./play-run.js";

const ANSWERS_PER_SECOND = 10;
const MOVES_WHILE_SETTLING = 100;
const NO_SERVER = "The server does not answer. Is pnforest play still running?";

/** The page's own address starts with the secret. */
function served(name) {
  return `/${location.pathname.split("/")[1]}/${name}`;
}

export class Pilot extends EventTarget {
  playing = false;
  speed = 2;
  /** `{node}`, `{message}` or `{}`. */
  selection = {};
  /** Why the last action did nothing, or what else came of it. */
  reply = "";

  #queue = Promise.resolve();
  #waiting = 0;
  #stint = 0;

  constructor(run) {
    super();
    this.run = run;
  }

  get frame() {
    return this.run.lastFrame;
  }

  get position() {
    return this.frame;
  }

  /** Actions are sent one at a time, in order. Gives whether this one was carried out. */
  act(request) {
    this.#stop();
    return this.#send(request);
  }

  /** `seen` is the digest of the state that offered the choice, if that may not be the latest. */
  take({ kind, node = 0, peer = 0, position = 0 }, seen) {
    return this.act({ do: "take", choice: [kind, node, peer, position], seen });
  }

  /** `fate` is `deliver`, `drop` or `double`. */
  befall(fate, traveller) {
    return this.act({ do: fate, packet: traveller.packet ?? traveller.id });
  }

  apply(kind, target) {
    return this.act({ do: "apply", operation: { [kind]: target } });
  }

  step(direction) {
    return this.act(direction < 0 ? { do: "undo" } : { do: "run", moves: 1 });
  }

  toggle() {
    if (this.playing) {
      this.#stop();
      return;
    }
    const moves = () => Math.ceil(this.speed / ANSWERS_PER_SECOND);
    this.#repeat(
      () => ({ do: "run", moves: moves() }),
      () => this.run.choices.length > 0,
      () => moves() / this.speed,
    );
  }

  settle() {
    this.#repeat(
      () => ({ do: "settle", moves: MOVES_WHILE_SETTLING }),
      () => !this.run.isQuiet && !this.run.failed,
      () => 0,
    );
  }

  setSpeed(speed) {
    this.speed = speed;
    this.changed();
  }

  select(selection) {
    this.selection = selection;
    this.reply = "";
    this.changed();
  }

  find(node) {
    this.select({ node });
    this.dispatchEvent(new Event("find"));
  }

  say(reply) {
    this.reply = reply;
    this.changed();
  }

  changed() {
    this.dispatchEvent(new Event("change"));
    this.dispatchEvent(new Event("move"));
  }

  #stop() {
    this.#stint++;
    if (!this.playing) return;
    this.playing = false;
    this.changed();
  }

  async #repeat(request, goesOn, seconds) {
    const stint = ++this.#stint;
    this.playing = true;
    this.changed();
    while (stint === this.#stint) {
      const pause = new Promise((done) => setTimeout(done, 1000 * seconds()));
      if ((await this.#send(request())) && goesOn()) await pause;
      else if (stint === this.#stint) this.#stop();
    }
  }

  #send(request) {
    this.#setWaiting(1);
    this.#queue = this.#queue.then(() => this.#ask(request)).finally(() => this.#setWaiting(-1));
    return this.#queue;
  }

  #setWaiting(change) {
    this.#waiting += change;
    document.body.ariaBusy = this.#waiting > 0;
  }

  /** What the server gives, or else nothing, and then the reply says why. */
  async fetch(name, options) {
    try {
      const response = await fetch(served(name), options);
      if (response.ok) return await response.blob();
      this.say(await response.text());
    } catch {
      this.say(NO_SERVER);
    }
  }

  async #ask(request) {
    const body = await this.fetch("act", {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ ...request, seen: request.seen ?? this.run.digest }),
    });
    if (!body) return false;
    this.#takeIn(new SteeredRun(JSON.parse(await body.text())));
    this.changed();
    return !this.run.refusal;
  }

  #takeIn(run) {
    this.run = run;
    this.reply = run.refusal || run.remark;
    if (this.selection.message) {
      const message = run.same(this.selection.message);
      this.selection = message ? { message } : {};
    }
    this.dispatchEvent(new Event("answer"));
  }
}
