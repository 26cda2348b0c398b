// The Selection panel: a node's state, a message's bits and causes, or what there is to select.

import { button, byId, element, factList, formatNumber, formatTime, redraw } from "./dom.js";
import { isPacket } from "./run.js";

const LONGEST_LIST = 40;
const NUMBERING = "An actor knows nodes by number. Their names are in brackets.";
const ROLES = {
  absent: "not here yet",
  crashed: "crashed",
  asleep: "asleep",
  waiting: "waiting for reports",
  electing: "in an election",
  child: "child",
  root: "root",
  awake: "awake",
};
const CONDITIONS = {
  closed: "closed links",
  unheardOpened: "not yet heard: opened",
  unheardClosed: "not yet heard: closed",
  timer: "timer runs for",
};

function copyNote({ isCopy }) {
  return isCopy ? ", second copy" : "";
}

export class Inspector {
  #run;
  #player;
  #panel = byId("details");
  #shown;

  constructor(run, player) {
    this.#run = run;
    this.#player = player;
    player.addEventListener("change", () => redraw(this.#panel, () => this.#show()));
    const terms = run.terms.map(([word, definition]) => [word, [definition]]);
    byId("primer").append(factList(Object.fromEntries(terms)));
    byId("primer").hidden = terms.length === 0;

    byId("deselect").addEventListener("click", () => {
      player.select({});
      this.#panel.focus();
    });
  }

  /** For a later state of the same run. The player's next change draws it. */
  follow(run) {
    this.#run = run;
  }

  #show() {
    const { node, message } = this.#player.selection;
    // A message reads the same at every frame, so its buttons can stay, and keep the focus.
    if (message && this.#shown === this.#player.selection) return;
    const hadFocus = this.#panel.contains(document.activeElement);
    const chosen = node !== undefined || Boolean(message);
    byId("deselect").hidden = !chosen;
    byId("selection").classList.toggle("chosen", chosen);
    if (message && isPacket(message)) this.#panel.replaceChildren(...this.#packet(message));
    else if (message) this.#panel.replaceChildren(...this.#message(message));
    else if (node !== undefined) this.#panel.replaceChildren(...this.#node(node));
    else this.#panel.replaceChildren(...this.#overview());
    if (this.#shown !== this.#player.selection) this.#panel.scrollTop = 0;
    this.#shown = this.#player.selection;
    if (hadFocus) this.#panel.focus({ preventScroll: true });
  }

  *#overview() {
    const { frame } = this.#player;
    const roots = this.#run.nodes
      .map((node) => this.#run.standing(node, frame))
      .filter(({ role }) => role === "root");
    yield element("p", { className: "hint" }, this.#run.hint);
    const { hds } = this.#run.frames[frame];
    yield* this.#list("Summaries in this event", hds, (hd) => [element("b", {}, hd), this.#gloss(hd)]);
    yield* this.#list("Roots", roots, ({ node, value }) => [
      this.#nodeButton(node),
      value === null ? "" : ` holds the value ${value}`,
    ]);
    yield* this.#inFlight(() => true);
  }

  *#node(node) {
    const { frame } = this.#player;
    const { role, father, hd, value, asked, stale, attributes } = this.#run.standing(node, frame);
    const { children, silent, pending, queue } = this.#run.collections(node, frame);
    const notes = [ROLES[role], asked && "has asked for the root", stale && "its summary is stale"];
    const isUp = role !== "absent" && role !== "crashed";
    yield element("h3", {}, `Node ${this.#run.wholeNames[node]}`);
    yield factList({
      state: [notes.filter(Boolean).join("; ")],
      ...(isUp && !hd && { value: [value ?? "none"] }),
      ...(isUp && hd && {
        summary: [element("span", {}, hd), this.#gloss(hd)],
        value: [value ?? "none"],
        father: [father === null ? "none" : this.#nodeButton(father)],
        queue: queue.size ? this.#nodeButtons(queue) : ["empty"],
      }),
      ...(silent.size && { "not heard from": this.#nodeButtons(silent) }),
      ...(pending.size && { "new links": this.#nodeButtons(pending) }),
      ...Object.fromEntries(this.#conditionsOf(node)),
    });
    const load = this.#run.nodeLoads[node];
    const handled = `In the whole run, it sends and receives ${formatNumber(load)} message`;
    if (load > 0) yield element("p", { className: "hint" }, `${handled}${load > 1 ? "s" : ""}.`);
    if (isUp && this.#run.actor) yield* this.#attributes(attributes);
    yield* this.#list("Children's summaries", [...children], ([child, its]) => [
      this.#nodeButton(child),
      ": ",
      element("abbr", { title: this.#run.gloss(its) }, its),
    ]);
    yield* this.#inFlight(({ sender, receiver }) => sender === node || receiver === node);
  }

  *#attributes(attributes) {
    yield element("h4", {}, "Attributes");
    yield factList(Object.fromEntries(attributes.map(([name, text]) => [name, [text]])));
    const namesDiffer = attributes.slice(0, 2).some(([, text]) => text.includes("("));
    if (namesDiffer) yield element("p", { className: "hint" }, NUMBERING);
  }

  *#conditionsOf(own) {
    const holding = this.#run.conditionsAt(this.#player.frame);
    for (const [wanted, term] of Object.entries(CONDITIONS)) {
      const peers = new Set();
      for (const { kind, node, peer } of holding) {
        if (kind === wanted && node === own) peers.add(peer);
        if (kind === wanted && kind === "closed" && peer === own) peers.add(node);
      }
      if (peers.size) yield [term, this.#nodeButtons(peers)];
    }
  }

  *#packet(packet) {
    const { role, header, number, bits, carries } = packet;
    const { kind, content } = this.#run.meaning(packet);
    const message = this.#run.message(carries);
    const says = role === "ack" ? `acknowledgement: data ${number} is next` : `data ${number}`;
    const title = { data: "data", resend: "data, sent again", ack: "acknowledgement" }[role];
    yield element("h3", {}, `Packet ${packet.packet}: ${title}${copyNote(packet)}`);
    const fields = [
      ["header", header, says],
      ["message", bits, `${kind} ${content}`],
    ];
    yield this.#bits(fields.filter(([, part]) => part));
    yield factList({
      ...(message && { carries: [this.#messageButton(message)] }),
      ...this.#journey(packet, "arrived"),
    });
  }

  #journey(traveller, hopedFor) {
    const { sender, receiver, fate } = traveller;
    return {
      route: [this.#nodeButton(sender), " → ", this.#nodeButton(receiver)],
      sent: this.#moment(traveller.startEvent, traveller.startTime),
      [fate ?? hopedFor]: fate
        ? this.#moment(traveller.endEvent, traveller.endTime)
        : [this.#run.unfinished],
    };
  }

  #bits(fields) {
    const row = ([name, bits, gloss]) =>
      element(
        "tr",
        {},
        element("th", { scope: "row" }, name),
        element("td", {}, element("code", {}, bits)),
        element("td", {}, gloss),
      );
    return element("table", { ariaLabel: "Its bits, and what they mean" }, ...fields.map(row));
  }

  *#message(message) {
    const { kind, content, fields } = this.#run.meaning(message);
    yield element("h3", {}, `Message ${message.id}: ${kind} ${content}`.trimEnd());
    if (this.#run.gloss(content)) yield this.#gloss(content);
    yield this.#bits(fields);
    yield factList(this.#journey(message, "delivered"));
    yield* this.#list("Its packets", this.#run.carriers(message).filter(isPacket), (packet) => [
      button(`packet ${packet.packet}`, () => this.#player.select({ message: packet })),
      `${copyNote(packet)}: ${packet.fate ?? "on its way"}`,
    ]);
    const chain = this.#run.chain(message);
    const causes = chain.slice(1);
    yield element("h4", {}, "Caused by, latest first");
    yield element(
      "ol",
      {},
      ...this.#items(causes, (cause) => [this.#messageButton(cause)]),
      element("li", {}, this.#origin(chain.at(-1))),
    );
  }

  #gloss(hd) {
    return element("p", { className: "hint" }, this.#run.gloss(hd));
  }

  #origin({ cause, startEvent }) {
    const frame = this.#frameShowing(startEvent);
    if (cause !== null || frame === undefined) return this.#run.outside;
    return this.#seeking(this.#run.frames[frame].headline, frame);
  }

  #seeking(label, frame) {
    const canGo = frame !== undefined && this.#player.seek;
    return canGo ? button(label, () => this.#player.seek(frame)) : label;
  }

  #frameShowing(event) {
    const frame = this.#run.frameOf(event);
    return frame > 0 && this.#run.frames[frame].event === event ? frame : undefined;
  }

  #moment(event, time) {
    const label = `${this.#run.stepName} ${formatNumber(event)}`;
    const mention = this.#seeking(label, this.#frameShowing(event));
    return this.#run.isTimed ? [mention, `, time ${formatTime(time)}`] : [mention];
  }

  *#inFlight(concerns) {
    const { frame } = this.#player;
    const lists = { "In flight": this.#run.messages, Packets: this.#run.packets };
    for (const [heading, all] of Object.entries(lists)) {
      const moving = this.#run
        .travellersAt(frame, all)
        .filter((each) => each.end !== frame && concerns(each));
      yield* this.#list(heading, moving, (message) => [this.#messageButton(message)]);
    }
  }

  *#list(heading, items, render) {
    if (items.length === 0) return;
    yield element("h4", {}, heading);
    yield element("ul", { ariaLabel: heading }, ...this.#items(items, render));
  }

  #items(items, render) {
    return this.#shortened(items, render).map((parts) => element("li", {}, ...parts));
  }

  #shortened(items, render) {
    const rendered = items.slice(0, LONGEST_LIST).map(render);
    const more = items.length - LONGEST_LIST;
    return more > 0 ? [...rendered, [`(${formatNumber(more)} more)`]] : rendered;
  }

  #nodeButtons(collection) {
    const buttons = this.#shortened([...collection.keys()], (node) => [this.#nodeButton(node)]);
    return buttons.flatMap((parts) => [", ", ...parts]).slice(1);
  }

  #nodeButton(node) {
    const name = this.#run.label(node);
    return this.#run.shows(node) ? button(name, () => this.#player.select({ node })) : name;
  }

  #messageButton(message) {
    return button(this.#run.describe(message), () => this.#player.select({ message }));
  }
}
